"""What each command does. Results go to standard output, all else to standard error."""

import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

from ceapnb import api, checks
from ceapnb.cli import documents, output
from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import around
from ceapnb.experiment.example import FIGURES, PANELS
from ceapnb.reading import read_samples
from ceapnb.results import Samples
from ceapnb.results.density import density_from
from ceapnb.threads import one_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit(arguments: Namespace) -> None:
    files = arguments.files
    image = None if arguments.plot is None else output.image_path(arguments.plot, files, "fit")
    samples = _read(arguments)
    dt = samples.dt if arguments.dt is None else arguments.dt
    with warnings.catch_warnings(record=True) as caught:
        result = api.fit(
            samples.data,
            dt=1.0 if dt is None else dt,
            sigma=arguments.sigma,
            order=arguments.order,
            progress=sys.stderr.isatty(),
        )
    doubts = [str(warning.message) for warning in caught]
    if samples.dt is not None and abs(result.dt / samples.dt - 1) > 1e-3:
        doubts.append(f"--dt {result.dt:g} replaces the file's time step, {samples.dt:g}")
    for doubt in doubts:
        warnings.warn(doubt, checks.DataWarning, stacklevel=1)

    unit = "sample" if dt is None else "s"
    if image:
        _save(result.plot(unit=unit), image)
    if arguments.json:
        fields = documents.fit_fields(result)
        about = {"input": samples.description, "dt": dt, "time_unit": unit, "warnings": doubts}
        print(documents.dumps("fit", **about, **fields))
    else:
        print(samples, result.table(unit=unit), sep="\n")


def density(arguments: Namespace) -> None:
    image = output.image_path(arguments.plot, arguments.files, "density")
    samples = _read(arguments)
    data, sigma, region = samples.data, arguments.sigma, arguments.region
    poles = np.empty(0, complex)
    if region is None:
        checks.length(data, api.MOST_DENSITY_SAMPLES, "a density")
        checks.whole("grid", arguments.grid, 8, api.MOST_GRID)
        fitted = api.fit(data, sigma=sigma)
        poles, sigma, region = fitted.poles, fitted.sigma or None, around(fitted.poles)
    result = api.estimate_density(
        data,
        region,
        sigma=sigma,
        method=arguments.method or ("diffusion" if len(data) > 1 else "resampled"),
        grid=arguments.grid,
        seed=arguments.seed,
        progress=sys.stderr.isatty(),
    )
    _save(result.plot(poles=poles), image)
    if arguments.json:
        fields = documents.density_fields(result)
        print(documents.dumps("density", input=samples.description, **fields))
    else:
        print(samples, result, *["Crosses mark the fitted poles."] * bool(poles.size), sep="\n")


def reproduce(arguments: Namespace) -> None:
    from ceapnb.plots.density import draw_panels  # Matplotlib is slow to import.

    folder, seed = arguments.out, checks.whole("seed", arguments.seed, 0)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; --out needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    files, figures = {}, []
    for number, case in tqdm(FIGURES.items(), "figures", unit="figure"):
        with one_thread():
            estimator = Estimator(case.data(seed), case.sigma, case.grid, seed)
            panels = {method: density_from(estimator, method) for method in PANELS}
        values = {method: panel.values for method, panel in panels.items()}
        figure = draw_panels(values, case.grid.region, case.poles, f"Figure {number}: {case}")
        name = f"figure{number}.png"
        files[folder / name] = output.rendered(figure, ".png")
        fields = {method: documents.density_fields(panel) for method, panel in panels.items()}
        figures.append({"figure": number, "file": name, "true_poles": case.poles, "panels": fields})
    summary = documents.dumps("reproduce", seed=seed, figures=figures)
    files[folder / "results.json"] = summary.encode() + b"\n"
    output.write(files)
    print(*files, sep="\n")


def _read(arguments: Namespace) -> Samples:
    options = ("columns", "variable", "time_axis", "decimal")
    return read_samples(arguments.files, **{name: getattr(arguments, name) for name in options})


def _save(figure: "Figure", path: Path) -> None:
    output.write({path: output.rendered(figure, path.suffix)})
    print(f"ceapnb: wrote {path}", file=sys.stderr)
