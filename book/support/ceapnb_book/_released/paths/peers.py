"""The old name of `ceapnb_book.chapter.studies.peers`."""

from ceapnb_book._released.first_edition import fit_and_listen, our_fit
from ceapnb_book.chapter.studies.peers import *
