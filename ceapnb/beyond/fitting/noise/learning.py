"""Learn a model of the noise from samples that hold nothing else."""

from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.noise.colour import burg
from ceapnb.beyond.fitting.noise.scale import varying_scale
from ceapnb.beyond.fitting.order.penalties import NOT_WHITE
from ceapnb.beyond.fitting.posing.whitening import WHITE, Noise
from ceapnb.common.arrays import Complex

FEWEST_SAMPLES = 32
"""Fewer samples than this say too little about their noise, which is then taken as white."""

_MOST_SAMPLES = 2**18  # More would cost time, and tell nothing new.


def learn(
    records: Complex,
    fitted_unknowns: int = 0,
    must_be_coloured: bool = False,
    may_vary: bool = True,
) -> Noise:
    """Model rows of pure noise, shape (R, n). It is white unless they clearly say otherwise.

    A fit leaves its mark on a residual, so each of its unknowns raises the evidence asked.
    """
    records = records[: max(1, _MOST_SAMPLES // records.shape[1])]
    if records.size < FEWEST_SAMPLES or not records.any():
        return WHITE
    records = records / np.abs(records).max()
    least_evidence = NOT_WHITE + fitted_unknowns
    is_residual = fitted_unknowns > 0

    # A few loud samples pass for a colour, so the scale is taken out first.
    noise = varying_scale(records, least_evidence, is_residual) if may_vary else WHITE
    levelled = records if noise.scale is None else records / noise.scale
    reflections = burg(levelled, -np.inf if must_be_coloured else least_evidence)
    if not reflections.size:
        return noise

    # Coloured noise swells and fades by itself, so the scale is measured again without the colour.
    if may_vary:
        shocks = Noise(reflections).whiten(records.T).T
        noise = varying_scale(shocks, least_evidence, is_residual)
    return replace(noise, reflections=reflections)
