"""The old name of `ceapnb_book.site.extension`."""

from ceapnb_book.site.extension import *
