"""The options of the command line."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from ceapnb.api import MOST_GRID
from ceapnb.cli import commands
from ceapnb.density.estimator import METHODS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def parser() -> argparse.ArgumentParser:
    """Build the parser. Each command sets `run` to the function that carries it out."""
    top = _Parser(prog="ceapnb", description="Find the damped oscillations in a noisy signal.")
    top.add_argument("--version", action="version", version=f"ceapnb {version('ceapnb')}")
    add = top.add_subparsers(title="commands", required=True, metavar="COMMAND").add_parser

    fit = add(
        "fit",
        help="print frequencies, decay rates and amplitudes, with errors",
        description="Fit a sum of damped oscillations. The data choose how many, unless you do.",
        epilog="example: ceapnb fit ringdown.csv --dt 0.001 --plot ringdown.png",
    )
    fit.set_defaults(run=commands.fit)
    fit.add_argument("--dt", type=float, help="seconds between samples (default: from the file)")
    fit.add_argument("--order", type=int, help="number of poles; a real oscillation takes two")
    fit.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="IMAGE",
        help="draw the fit to a .png, .svg or .pdf file (default name: FILE's, with -fit.png)",
    )
    _add_input(fit)

    density = add(
        "density",
        help="draw the density of the eigenvalues, whose peaks point to the poles",
        description="Draw the density of the Hankel pencil's eigenvalues, and list its peaks.",
        epilog="example: ceapnb density runs.npy --region -0.8 0.4 -1.4 -0.4 --plot runs.png",
    )
    density.set_defaults(run=commands.density)
    density.add_argument(
        "--region",
        nargs=4,
        type=float,
        metavar=("XMIN", "XMAX", "YMIN", "YMAX"),
        help="part of the complex plane to draw (default: around the fitted poles)",
    )
    density.add_argument(
        "--method",
        choices=METHODS,
        help="which estimate (default: diffusion, or resampled for a single record)",
    )
    density.add_argument(
        "--grid", type=int, default=64, help=f"cells a side, 8 to {MOST_GRID} (default: 64)"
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
    reproduce.set_defaults(run=commands.reproduce)
    reproduce.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder to fill")
    _add_seed(reproduce, "the noise and k-means")
    return top


def _add_seed(command: argparse.ArgumentParser, purpose: str) -> None:
    command.add_argument("--seed", type=int, default=0, help=f"seeds {purpose} (default: 0)")


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="text, .npy, .npz or .mat; several files are replicates of one signal",
    )
    command.add_argument(
        "--sigma", type=float, help="noise level of one replicate (default: estimated)"
    )
    command.add_argument("--json", action="store_true", help="print JSON in place of the table")
    group = command.add_argument_group("if the file is ambiguous")
    group.add_argument(
        "--columns",
        metavar="ROLES",
        help="a role for each column (time, re, im, value or skip), such as time,re,im; "
        "the roles after time repeat to fill the row",
    )
    group.add_argument("--variable", metavar="NAME", help="the array to read from .npz or .mat")
    group.add_argument(
        "--time-axis", type=int, choices=(0, 1), help="0: time runs down; 1: along each row"
    )
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
