"""The adapter for a Bruker folder, with one NMR decay or a series. nmrglue does the parsing."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared.advice import pick_or_take_all
from ceapnb.beyond.reading.shared.refusals import Refusal, check_size, damage_reported, library
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message

_QUADRATURE = (1, 3)  # The values of AQ_mod for a complex decay.
_BLOCK_SAMPLES = {0: 128, 2: 64}  # A decay is padded to whole kibibytes. DTYPA is the key.


def bruker(folder: Path, options: Options) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    files = [folder / name for name in ("fid", "ser") if (folder / name).is_file()]
    if not files:
        raise ValueError("this Bruker folder has no file called fid or ser")
    check_size(2 * files[0].stat().st_size, "its samples")  # Its 4-byte integers become floats.
    is_series = files[0].name == "ser"
    with damage_reported("Bruker folder"):
        fields = nmrglue.bruker.read_jcamp(str(folder / "acqus"))
        if fields.get("AQ_mod") not in _QUADRATURE:
            raise Refusal(
                f"AQ_mod is {fields.get('AQ_mod')}, which is not a complex decay, and its time "
                "step is uncertain; export the samples as text"
            )
        _, samples = nmrglue.bruker.read_binary(
            str(files[0]), (-1,), big=fields.get("BYTORDA") == 1, isfloat=fields.get("DTYPA") == 2
        )
        decays = _decays(samples, fields, is_series, options) * 2.0 ** fields.get("NC", 0)
        planned = len(decays)
        if is_series and (folder / "acqu2s").is_file():
            second_axis = nmrglue.bruker.read_jcamp(str(folder / "acqu2s"))
            planned = max(planned, int(second_axis.get("TD", 0)))
        width = Setting("spectral width", float(fields["SW_h"]), "Hz", exact=True)
        delay = filter_delay(nmrglue, fields)

    notes = ["Bruker folder"]
    doubts = []
    if is_series:  # The spectrometer may have filled the file with zeros in advance.
        decays = decays[: len(np.trim_zeros(decays.any(axis=1), "b"))]
    if len(decays) < planned:
        notes.append(_unfinished(len(decays), planned, options))
        doubts = notes[-1:] if options.channel is None else []
    columns = [Column.of(decay, role="channel") for decay in decays]
    return Sheet(columns, notes, [width], start=delay, doubts=doubts)


def _decays(samples: Complex, fields: dict[str, Any], is_series: bool, options: Options) -> Complex:
    """Cut a file's samples into a row for each decay, and drop the padding."""
    length = fields["TD"] // 2  # TD counts the real and the imaginary parts.
    block = _BLOCK_SAMPLES[fields.get("DTYPA", 0)]
    padded = block * math.ceil(length / block)
    if is_series and not len(samples):
        return samples.reshape(0, length)
    if len(samples) < length:
        raise Refusal(f"it declares {length} samples, and holds {len(samples)}")
    whole, left_over = divmod(len(samples), padded)
    if left_over and not (is_series and whole):  # A lone decay may be padded in any way.
        return samples[None, :length]
    if left_over and str(options.channel) != "1":  # Only the first is sure to be in its place.
        raise Refusal(
            f"the series is unfinished: its file ends within decay {whole + 1}; "
            "copy it again from the spectrometer once that has stopped"
        )
    return samples[: whole * padded].reshape(whole, padded)[:, :length]


def _unfinished(held: int, planned: int, options: Options) -> str:
    """Describe a series that was stopped early. Refuse it until the caller says what to read."""
    trouble = f"the series is unfinished, and holds {held} of its {planned} decays"
    if not held:
        raise ValueError(trouble)
    if options.channel is None and not options.separate and not options.columns:
        raise ValueError(Message(trouble, "; ", pick_or_take_all(f"those {held}")))
    return trouble


def filter_delay(nmrglue: Any, fields: dict[str, Any]) -> int:
    """Return the delay of Bruker's digital filter. Old spectrometers leave it to a table."""
    delay = float(fields.get("GRPDLY", 0))
    has_digital_filter = float(fields.get("DIGMOD", 1)) != 0
    if delay <= 0 and has_digital_filter:
        version = float(fields.get("DSPFVS", 0))
        decimation = float(fields.get("DECIM", 0))
        delay = nmrglue.bruker.bruker_dsp_table.get(version, {}).get(decimation, 0)
    return max(round(delay), 0)
