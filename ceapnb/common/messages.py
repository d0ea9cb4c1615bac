"""Doubts and refusals that carry their facts, and are worded for Python and for the command line.

A message often names the option that would settle it. That option is `start=170` to a Python
user and `--start 170` to someone at a terminal. So a message is put together from parts, and
each part knows both of its spellings:

>>> doubt = Message("the signal begins late; give ", option("start", 170))
>>> print(doubt)
the signal begins late; give start=170
>>> print(for_command(doubt))
the signal begins late; give --start 170
>>> doubt.options
('start',)

A `Message` is a string, so it can be raised as `ValueError(message)`, given to `warnings.warn`
or stored in `doubts`. Joining it with `+` or an f-string gives a plain string and loses the
facts, so pass it as a part of another `Message` instead.
"""

import shlex
from collections.abc import Callable, Iterable
from typing import Self


class Message(str):
    """Text as a Python user reads it, with the facts behind it.

    Attributes:
        command: the same text as a user of the command line reads it.
        options: the names of the arguments that it mentions.
        frequencies: the frequencies of the modes that it concerns.
    """

    command: str
    options: tuple[str, ...]
    frequencies: tuple[float, ...]

    def __new__(cls, *parts: str, frequencies: Iterable[float] = ()) -> Self:
        message = super().__new__(cls, "".join(parts))
        message.command = "".join(for_command(part) for part in parts)
        message.options = ()
        message.frequencies = tuple(frequencies)
        for part in parts:
            if isinstance(part, Message):
                message.options += part.options
                message.frequencies += part.frequencies
        return message


def worded(*, python: str, command: str) -> Message:
    """Return a phrase that differs between Python and the command line."""
    phrase = Message(python)
    phrase.command = command
    return phrase


def option(name: str, value: object = None) -> Message:
    """Return the mention of an argument, with the value to give it if there is one."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        mention = worded(python=name, command=flag)
    elif value is True:
        mention = worded(python=f"{name}=True", command=flag)
    elif isinstance(value, str):
        mention = worded(python=f"{name}={str(value)!r}", command=f"{flag} {shlex.quote(value)}")
    else:
        mention = worded(python=f"{name}={value}", command=f"{flag} {value}")
    mention.options = (name,)
    return mention


def joined(separator: str, parts: Iterable[str]) -> Message:
    """Join parts as `str.join` does, and keep their facts."""
    pieces: list[str] = []
    for part in parts:
        pieces += [separator, part]
    return Message(*pieces[1:])


def edited(message: str, edit: Callable[[str], str]) -> Message:
    """Apply an edit, such as the escaping of control characters, to both wordings."""
    result = worded(python=edit(message), command=edit(for_command(message)))
    if isinstance(message, Message):
        result.options = message.options
        result.frequencies = message.frequencies
    return result


def message_of(said: object) -> Message:
    """Return what an error or a warning says, with its facts. `str` would lose them."""
    if isinstance(said, BaseException) and len(said.args) == 1:
        said = said.args[0]
    if isinstance(said, Message):
        return said
    return Message(str(said))


def for_command(said: object) -> str:
    """Return a message, or the message of an error or a warning, in the command line's words."""
    if isinstance(said, BaseException) and len(said.args) == 1:
        said = said.args[0]
    if isinstance(said, Message):
        return said.command
    return str(said)
