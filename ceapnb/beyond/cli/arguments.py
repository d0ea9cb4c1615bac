"""The options of the command line."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from ceapnb.beyond.cli import commands
from ceapnb.beyond.cli.reproduce import reproduce as remake_figures
from ceapnb.beyond.fitting.solve import NOISES
from ceapnb.common.checks import AMPLITUDES
from ceapnb.common.version import VERSION
from ceapnb.density.api import MOST_GRID
from ceapnb.density.estimator import ALL_METHODS, BANDWIDTHS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # So that -1e-1 is not a flag.

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def parser() -> argparse.ArgumentParser:
    """Build the parser. Each command sets `run` to the function that carries it out."""
    top = _Parser(prog="ceapnb", description="Find the damped oscillations in a noisy signal.")
    top.add_argument("--version", action="version", version=f"ceapnb {VERSION}")
    add = top.add_subparsers(title="commands", required=True, metavar="COMMAND").add_parser

    fit = add(
        "fit",
        help="print frequencies, decay rates and amplitudes, with errors",
        description="Fit a sum of damped oscillations. The data choose how many, unless you do.",
        epilog="example: ceapnb fit ringdown.csv --dt 0.001 --plot ringdown.png",
    )
    fit.set_defaults(run=commands.fit)
    fit.add_argument("--order", type=int, help="number of poles; a real oscillation takes two")
    _add_noise(fit)
    fit.add_argument("--decays-only", action="store_true", help="allow no oscillation")
    fit.add_argument("--all", action="store_true", help="print every row of a long table")
    fit.add_argument("--csv", type=Path, metavar="FILE", help="write the whole table to this file")
    _add_amplitudes(fit)
    _add_plot(fit, "the fit", "fit")
    _add_input(fit)

    pair = add(
        "one-or-two",
        help="test whether the line near a frequency is one pole or two",
        description="Fit one pole and two near a frequency, and compare the gain from the second "
        "with that in records which are simulated with one.",
        epilog="example: ceapnb one-or-two ringdown.csv --near 440 --plot",
    )
    pair.set_defaults(run=commands.one_or_two)
    pair.add_argument(
        "--near",
        type=float,
        required=True,
        metavar="F",
        help="the line's frequency, in the units of --band; 0 for a plain decay",
    )
    pair.add_argument("--draws", type=int, default=199, help="records to simulate (default: 199)")
    _add_seed(pair, "the simulated noise")
    _add_noise(pair)
    _add_amplitudes(pair)
    _add_plot(pair, "the two fits and the simulated gains", "one-or-two")
    _add_input(pair)

    density = add(
        "density",
        help="draw the density of the eigenvalues, whose peaks point to the poles",
        description="Draw the density of the Hankel pencil's eigenvalues, and list its peaks.",
        epilog="example: ceapnb density runs.npy --region -0.8 0.4 -1.4 -0.4 --plot runs.png",
    )
    density.set_defaults(run=commands.density)
    _add_amplitudes(density)
    density.add_argument(
        "--region",
        nargs=4,
        type=float,
        metavar=("XMIN", "XMAX", "YMIN", "YMAX"),
        help="part of the complex plane to draw (default: around the fitted poles)",
    )
    density.add_argument(
        "--method",
        choices=ALL_METHODS,
        help="which estimate (default: diffusion, or resampled for a single record)",
    )
    density.add_argument(
        "--grid", type=int, default=64, help=f"cells a side, 8 to {MOST_GRID} (default: 64)"
    )
    density.add_argument(
        "--bandwidth",
        type=_bandwidth,
        default="plug-in",
        help="for the diffusion: plug-in (default), cross-validated, or a time in units of "
        "sigma^2; closed-form takes a time too",
    )
    _add_seed(density, "k-means and the resampling")
    density.add_argument(
        "--plot",
        "--out",
        default="",
        metavar="IMAGE",
        help="the .png, .svg or .pdf file to draw to (default: FILE's name, with -density.png)",
    )
    _add_input(density)

    reproduce = add(
        "reproduce",
        help="remake the four figures of the paper",
        description="Run the experiment of Section 6. Write four PNG figures and results.json.",
        epilog="example: ceapnb reproduce --out figures",
    )
    reproduce.set_defaults(run=remake_figures)
    reproduce.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder to fill")
    _add_seed(reproduce, "the noise and k-means")
    return top


def _bandwidth(text: str) -> str | float:
    try:
        return text if text in BANDWIDTHS else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be {', '.join(BANDWIDTHS)} or a number") from None


def _add_seed(command: argparse.ArgumentParser, purpose: str) -> None:
    command.add_argument("--seed", type=int, default=0, help=f"seeds {purpose} (default: 0)")


def _add_noise(command: argparse.ArgumentParser) -> None:
    """Add the options that say what else the record holds, besides its lines."""
    command.add_argument(
        "--noise", choices=NOISES, default="auto", help="its kind (default: auto, which finds out)"
    )
    command.add_argument("--constant", action="store_true", help="fit a constant offset too")


def _add_amplitudes(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--amplitudes",
        choices=AMPLITUDES,
        default="auto",
        help="shared: the records repeat one signal; separate: records or channels share only "
        "their poles (default: auto, which finds out if the records differ)",
    )


def _add_plot(command: argparse.ArgumentParser, what: str, ending: str) -> None:
    command.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="IMAGE",
        help=f"draw {what} to a .png, .svg or .pdf file (default name: FILE's, with -{ending}.png)",
    )


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="text, NumPy, MATLAB, HDF5, WAV, a spreadsheet, JCAMP-DX, a Bruker folder, or - for "
        "standard input; several files are replicates of one signal",
    )
    command.add_argument(
        "--sigma", type=float, help="noise level of one replicate (default: estimated)"
    )
    command.add_argument(
        "--dt", type=float, help="seconds between samples (default: from the file)"
    )
    command.add_argument("--start", type=int, help="first sample to use, counted from 0")
    command.add_argument("--stop", type=int, help="sample at which to stop; it is not used")
    command.add_argument(
        "--band",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="only these frequencies, in cycles per unit of the file's axis (Hz for seconds)",
    )
    command.add_argument("--json", action="store_true", help="print JSON in place of the table")
    group = command.add_argument_group("if the file is ambiguous")
    group.add_argument(
        "--columns",
        metavar="ROLES",
        help="a role for each column (time, re, im, value or skip), such as time,re,im; "
        "the roles after time (or all, without it) repeat to fill the row",
    )
    group.add_argument("--channel", metavar="NAME", help="the column to read: a name, or 1, 2, ...")
    group.add_argument("--variable", metavar="NAME", help="the array or the sheet to read")
    group.add_argument(
        "--time-axis", type=int, choices=(0, 1), help="0: time runs down; 1: along each row"
    )
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    group.add_argument(
        "--linear",
        action="store_true",
        help="take the numbers as they are, even if their unit seems to be decibels",
    )
