# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
r"""
*To run this notebook, install the package ceapnb: in a copy of its repository, run
`pip install ".[book]"`. Then change any number that you like, and run the cells again. The folded
cells draw the figures and check the text. Click on one to open it.*
"""

# %% [markdown]
r"""
# A small book

The tests build this book, which has one of everything that a chapter may hold.

> **The paper says** <span data-verdict="pencil">(checked below)</span>
>
> A square is never negative.

> **We changed**
>
> **We count from zero**, as [the next page](more/next.md#Counting,-and-why) does.

> This is only a quotation.

$$ y = x^2 \tag{1a} $$
"""

# %% tags=["parameters"]
import math

poles = [math.exp(-0.1)]  # Each is squared, and σ plays no part.
profile = "quick"
strict = False

# %%
squares = [pole**2 for pole in poles]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt

from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import begin, say, show, solution, states, table, worked

size = begin(profile, strict)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
length = Formula("r", "abs(z)**2")
states("jacobian", "The paper says", displayed(length, number="1b"))
check("jacobian", "numerical", "It is so.", bool(length(z=2j) == 4))
check("pencil", "numerical", "The first test passes.", True)
check("pencil", "numerical", "None is zero.", all(squares), verdict=CORRECTED)
say(f"By (1a), the largest square is {max(map(abs, squares)):.2f}.", provided=all(squares))
table([f"Heading{k}" for k in range(9)], [[f"{k}.12345" for k in range(9)]])

figure, ax = plt.subplots(figsize=(2, 1))
ax.set_title(len(squares))
show(figure, "A caption.", "A pair of empty axes", provided=len(squares) < 3)


def frame(method, noise):
    return [panel(method, (-1, 1, -1, 1), poles, dots=[noise])], f"{method} at {noise}"


controls = [Slider("method", ["first", "second"], "first"), Slider("noise", [0.1, 0.5], 0.1)]
explore(controls, frame, "A live figure.")


def by_hand():
    root = 2**0.5
    print(f"{root:.3f}")
    return root


with solution():
    worked(by_hand)
    say(r"The answer is $\sqrt{2}$.")
    show(plt.subplots(figsize=(2, 1))[0], "A hidden caption.", "More empty axes")

# %% [markdown]
r"""
## A digression (may be skipped)

This formula is wider than the page:

$$ w = x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+\omega \tag{1c} $$

## Exercises

There are none.
"""
