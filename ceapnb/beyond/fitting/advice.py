"""Phrases that several doubts and refusals share."""

from ceapnb.common.messages import Message, option, worded

THE_ORDER = Message(worded(python="the ", command=""), option("order"))
"""The argument as a sentence names it: "the order" in Python, and "--order" in a command."""

UNRELIABLE = "so the errors are unreliable and some poles may be false or missing"
