"""The command that remakes the paper's four figures."""

from argparse import Namespace

from tqdm import tqdm

from ceapnb.beyond.cli import documents, output
from ceapnb.common import checks
from ceapnb.common.threads import one_thread
from ceapnb.density.result import Density
from ceapnb.experiment.methods import run_draw
from ceapnb.experiment.paper import FIGURES, PANELS, figure_title


def reproduce(arguments: Namespace) -> None:
    from ceapnb.plots.density import draw_panels  # Matplotlib is slow to import.

    folder = arguments.out
    seed = checks.whole("seed", arguments.seed, 0)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; --out needs a folder")
    folder.mkdir(parents=True, exist_ok=True)

    files = {}
    figures = []
    for number, setup in tqdm(FIGURES.items(), "figures", unit="figure"):
        panels = _panels(number, seed)
        values = {method: panel.values for method, panel in panels.items()}
        figure = draw_panels(values, setup.region, setup.poles, figure_title(number))
        name = f"figure{number}.png"
        files[folder / name] = output.rendered(figure, ".png")
        fields = {method: documents.density_fields(panel) for method, panel in panels.items()}
        about = {"figure": number, "file": name, "true_poles": setup.poles, "panels": fields}
        figures.append(about)
    summary = documents.dumps("reproduce", seed=seed, figures=figures)
    files[folder / "results.json"] = summary.encode() + b"\n"
    output.write(files)
    print(*files, sep="\n")


def _panels(number: int, seed: int) -> dict[str, Density]:
    """Return the four estimates of one figure. They are the first draw of its experiment."""
    with one_thread():
        outcomes = run_draw(FIGURES[number], seed, PANELS)
    panels = {}
    for method, outcome in outcomes.items():
        if not isinstance(outcome.picture, Density):
            raise ValueError(f"figure {number} cannot be drawn with this seed: {outcome.failure}")
        panels[method] = outcome.picture
    return panels
