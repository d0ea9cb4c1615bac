"""The version of the package, which every result names so that it can be cited."""

VERSION = "1.3.0"


def made_by(version: str) -> list[str]:
    """Return the last note of a result's table. An old or hand-built result has none."""
    return [f"Made by ceapnb {version}."] if version else []
