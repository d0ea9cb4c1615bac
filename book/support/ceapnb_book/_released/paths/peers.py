"""The old name of `ceapnb_book.chapter.studies.peers`."""

from ceapnb_book.chapter.studies.peers import *

# isort: split
from ceapnb_book._released.first_edition import fit_and_listen, our_fit, quiet_fit
