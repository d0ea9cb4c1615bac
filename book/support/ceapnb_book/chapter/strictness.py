"""What happens when a check, or a sentence with computed numbers in it, turns out false.

In the build it must stop the notebook, or the book would print something untrue. A reader who
has changed a number expects the results to change, and wants the notebook to go on. So the
notebook's parameter `strict` chooses. Until a notebook has chosen, we are strict.
"""

_strict = True


def choose(strict: bool) -> None:
    """Say whether a false check or sentence is to stop the notebook."""
    global _strict
    _strict = strict


def is_strict() -> bool:
    return _strict
