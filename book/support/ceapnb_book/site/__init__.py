"""What turns executed notebooks into pages, downloads and a PDF. `book/build.py` drives it."""
