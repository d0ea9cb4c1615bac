"""The result of `run_experiment`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ceapnb.common import checks
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.tables import Table
from ceapnb.common.version import made_by
from ceapnb.density.grid import Region, inside
from ceapnb.experiment.methods import Picture
from ceapnb.experiment.scores import Score
from ceapnb.model import Signal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OUTCOMES = ("loose", "strict", "null_loose", "null_strict")

_COLUMNS = {
    "loose": "loose",
    "null_loose": "loose, null",
    "strict": "strict",
    "null_strict": "strict, null",
}

_LEGEND = (
    "Loose: each pole of the pair has a peak of its own within one spacing. "
    "Strict: within half a spacing.",
    "Null: the same noise, with one pole in place of the pair. A pair shown there is false.",
    "Brackets hold 95% intervals.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    """How often each method showed a pair of poles, and its picture of the first draw.

    Attributes:
        signal: the clean signal.
        sigma: the noise of one record.
        replicates: the number of records in one draw.
        region: `(x_min, x_max, y_min, y_max)`.
        draws: the number of draws that were made.
        pair: the two poles that were scored. It is empty if the region holds only one.
        null: the signal of the null control, whose last pole stands in for the pair. It is None
            if there is no pair.
        scores: a `Score` for each method, by name. It is empty if there is no pair.
        pictures: what each method made of the first draw, by name: a `Density`, a `Fit`, a
            periodogram with `frequencies`, `power` and `peaks`, or for any other method an object
            with the `poles` that counted. A method that failed on that draw has none.
        notes: what should be known in reading the scores, such as how often a method failed.
        version: the version of ceapnb that made it. It is empty before 1.3.0.
        seed: the seed of the noise. It is None before 1.3.0.
        phases: `"same"` if the records shared their amplitudes, and otherwise `"random"`.
        outcomes: what `rows` reports, as an array for each method. It is None before 1.3.0.
    """

    signal: Signal
    sigma: float
    replicates: int
    region: Region
    draws: int
    pair: Complex
    null: Signal | None
    scores: dict[str, Score]
    pictures: dict[str, Picture]
    notes: tuple[str, ...]
    version: str = ""
    seed: int | None = None
    phases: str = "same"
    outcomes: dict[str, Index] | None = None

    def rows(self) -> list[dict[str, Any]]:
        """Return a plain dict for each method and draw, ready for `pandas.DataFrame`.

        Its keys are `method`, `draw` (counted from 0), and the four of a `Score`: `loose`,
        `strict`, `null_loose` and `null_strict`. Those are True where the method showed the pair.
        """
        if self.outcomes is None:
            raise ValueError("this result did not keep its draws; run the experiment again")
        return [
            {"method": method, "draw": draw, **dict(zip(_OUTCOMES, shown, strict=True))}
            for method, draws in self.outcomes.items()
            for draw, shown in enumerate(draws.tolist())
        ]

    def plot(self, region: Region | None = None) -> "Figure":
        """Draw each method's picture of the first draw with the true poles, and return the figure.

        Args:
            region: a part of the experiment's region to show enlarged. By default, all of it.
        """
        from ceapnb.experiment.drawing import draw_pictures  # Matplotlib is slow to import.

        if not self.pictures:
            raise ValueError(f"there is nothing to draw. {' '.join(self.notes)}")
        view = self.region if region is None else checks.rectangle(region)
        title = f"One draw, with σ = {self.sigma:g}. Crosses: true poles. Rings: highest peaks"
        offered = int(inside(self.signal.poles, self.region).sum())  # As many as are scored.
        return draw_pictures(self.pictures, view, self.signal.poles, title, rings=offered)

    def _table(self) -> Table:
        conditions = f"sigma = {self.sigma:g}, n = {self.signal.n}, replicates = {self.replicates}"
        if self.phases != "same":
            conditions += f", {self.phases} phases"
        if self.seed is not None:
            conditions += f", seed = {self.seed}"
        notes = [*self.notes, *made_by(self.version)]
        if not self.scores:
            return Table(f"Pictures only: {conditions}", [], [], notes)
        rows = []
        for method, score in self.scores.items():
            rows.append([method, *(score.written(share) for share in _COLUMNS)])
        title = f"How often the pair shows, in {self.draws} draws: {conditions}"
        if self.draws == 1:
            title = f"Whether the pair shows, in one draw: {conditions}"
        first, second = self.pair
        about = f"The pair is {first:.4f} and {second:.4f}, a spacing of {abs(first - second):.3g}."
        return Table(title, ["method", *_COLUMNS.values()], rows, [about, *_LEGEND, *notes])

    def __str__(self) -> str:
        return str(self._table())

    def __repr__(self) -> str:
        return f"Experiment(sigma={self.sigma:g}, draws={self.draws}, methods={list(self.scores)})"

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
