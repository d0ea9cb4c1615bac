"""Run a command, and turn its errors and warnings into single lines."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from ceapnb.beyond.cli.arguments import parser
from ceapnb.common.checks import DataWarning
from ceapnb.common.messages import for_command
from ceapnb.common.tables import printable


def _say(kind: str, message: object) -> None:
    one_line = " ".join(for_command(message).split())
    print(f"ceapnb: {kind}: {printable(one_line)}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 for bad input and 130 on an interrupt. Bad usage exits with 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Not every console has σ or ±.
    os.environ.setdefault("MPLBACKEND", "agg")
    arguments = parser().parse_args(argv)
    try:
        with warnings.catch_warnings(action="ignore"):  # Other libraries' notices help nobody here.
            warnings.simplefilter("default", DataWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            arguments.run(arguments)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except ValueError as error:
        _say("error", error)
        return 1
    except MemoryError:
        _say("error", "there is not enough memory for this file; save fewer samples")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    return 0
