"""The old name of `ceapnb_book.chapter.studies.experiments`."""

from ceapnb_book.chapter.studies.experiments import *
