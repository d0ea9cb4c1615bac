"""The command that remakes the paper's four figures."""

from argparse import Namespace

from tqdm import tqdm

from ceapnb import checks
from ceapnb.cli import documents, output
from ceapnb.density.estimator import Estimator
from ceapnb.experiment.example import FIGURES, PANELS
from ceapnb.results.density import density_from
from ceapnb.threads import one_thread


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
