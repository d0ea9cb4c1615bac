"""Adapters for sound and for NMR decays. Each leaves the parsing to a library."""

import io
import re
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.reading.meaning import pick
from ceapnb.reading.sheet import (
    Column,
    Options,
    Refusal,
    Sheet,
    check_size,
    damage_reported,
    library,
)

_UNKNOWN_SIZE = 0x7FFF0000  # A recorder that streams writes 0 for a size, or else at least this.
_QUADRATURE = (1, 3)  # Bruker's values of AQ_mod for a complex decay.


def wav(path: Path, _: Options) -> Sheet:
    from scipy.io import wavfile

    content = bytearray(path.read_bytes())
    with damage_reported("WAV file"):
        order, start = "<>"[content[3:4] == b"X"], content.index(b"data") + 8
        frame, bits = struct.unpack_from(order + "2H", content, content.index(b"fmt ") + 20)
        check_size(len(content) * 64 // max(bits, 8) - 2**12, "its samples")
        (size,) = struct.unpack_from(order + "I", content, start - 4)
        if content[:3] == b"RIF" and not 0 < size < _UNKNOWN_SIZE:
            size = (len(content) - start) // frame * frame
            struct.pack_into(order + "I", content, 4, start + size - 8)
            struct.pack_into(order + "I", content, start - 4, size)
        warnings.filterwarnings("error", "Reached EOF prematurely")
        rate, sound = wavfile.read(io.BytesIO(content))
        dt = 1 / rate
    if sound.dtype.kind != "f":
        sound = sound / 2.0 ** (8 * sound.itemsize - 1) - (sound.dtype.kind == "u")
    tracks = np.atleast_2d(sound.T)
    names = ["left", "right"] if len(tracks) == 2 else [None] * len(tracks)
    columns = [Column.of(*pair, role="channel") for pair in zip(tracks, names, strict=True)]
    return Sheet(columns, ["WAV, with full scale as 1"], [f"sample rate = {rate} Hz"], dt)


def jcamp(path: Path, options: Options) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    with damage_reported("JCAMP-DX file"):
        kinds = nmrglue.jcampdx._readrawdic(str(path))  # `read` would prefer a linked spectrum.
        blocks = {str(k): block for k, block in enumerate(kinds.get("_datatype_NMRFID", []), 1)}
        if not blocks:
            raise Refusal(f"it holds {', '.join(key[10:] for key in kinds)}, and not an NMR FID")
        titles = {key: repr(block.get("TITLE", [""])[0]) for key, block in blocks.items()}
        block = blocks[pick("NMR FID", titles, options.variable if len(blocks) > 1 else None)]
        fields = {key.lstrip("$"): value[0] for key, value in block.items() if key[0] != "_"}
        decay = _jcamp_decay(nmrglue, block, fields)
        if float(fields.get("SWH", 0)):
            step = f"spectral width = {fields['SWH']} Hz"
        else:
            ends = [
                float((fields.get(e) or fields[f"{e}X"]).split(",")[0]) for e in ("FIRST", "LAST")
            ]
            unit = fields.get("UNITS", fields.get("XUNITS", "")).split(",")[0]
            step = f"dt = {(ends[1] - ends[0]) / (len(decay) - 1)!r} {unit}"
        return Sheet([Column.of(decay)], ["JCAMP-DX"], [step], start=_filter_delay(nmrglue, fields))


def _jcamp_decay(nmrglue: Any, block: dict[str, list[str]], fields: dict[str, str]) -> Any:
    pages = block.get("DATATABLE") or block["XYDATA"]
    symbols = ["I" if "I..I" in page[:40] else "R" for page in pages]
    if symbols not in (["R"], ["R", "I"], ["I", "R"]):
        raise Refusal(f"it has the pages {', '.join(symbols[:6])}; only a single decay is read")
    declared = int((fields.get("VARDIM") or fields.get("NPOINTS") or "0").split(",")[0])
    runs = re.findall(r"([S-Zs])(\d{0,12})", "".join(page.partition("\n")[2] for page in pages))
    repeats = sum(int(f"{'STUVWXYZs'.index(first) + 1}{rest}") for first, rest in runs)
    check_size(max(16 * declared, 40 * repeats), "its samples")  # A repeat is a Python number.
    # The library would scale only two samples of a lone page, so the factors are kept from it.
    lists = (fields.get(key, "").replace(" ", "").split(",") for key in ("SYMBOL", "FACTOR"))
    factors = dict(zip(*lists, strict=False))
    parts = nmrglue.jcampdx.getdataarray({key: block[key] for key in block if key != "FACTOR"})
    pairs = zip(np.atleast_2d(parts), "RI", (1, 1j), strict=False)
    decay: Any = sum(part * float(factors.get(symbol, 1)) * axis for part, symbol, axis in pairs)
    if declared and len(decay) != declared:
        raise Refusal(f"it declares {declared} samples, and holds {len(decay)}")
    return decay


def bruker(folder: Path) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    if not (file := next((folder / n for n in ("fid", "ser") if (folder / n).is_file()), None)):
        raise ValueError("this Bruker folder has no file called fid or ser")
    check_size(2 * file.stat().st_size, "its samples")
    with damage_reported("Bruker folder"):
        options = {"read_pulseprogram": False, "read_procs": False}
        parameters, decays = nmrglue.bruker.read(str(folder), file.name, **options)
        fields = parameters["acqus"]
        if fields.get("AQ_mod") not in _QUADRATURE:
            raise Refusal(
                f"AQ_mod is {fields.get('AQ_mod')}, which is not a complex decay, and its time "
                "step is uncertain; export the samples as text"
            )
        if decays.shape[-1] < (length := fields["TD"] // 2):
            raise Refusal(f"it declares {length} samples, and holds {decays.shape[-1]}")
        rows = decays.reshape(-1, decays.shape[-1])[:, :length] * 2.0 ** fields.get("NC", 0)
        columns, width = [Column.of(row, role="channel") for row in rows], fields["SW_h"]
        settings, delay = [f"spectral width = {width} Hz"], _filter_delay(nmrglue, fields)
        return Sheet(columns, ["Bruker folder"], settings, 1 / width, start=delay)


def _filter_delay(nmrglue: Any, fields: dict[str, Any]) -> int:
    """Return the delay of Bruker's digital filter. Old spectrometers leave it to a table."""
    delay, version, decimation, digital = (
        float(fields.get(key, 0)) for key in ("GRPDLY", "DSPFVS", "DECIM", "DIGMOD")
    )
    if delay <= 0 and (digital or "DIGMOD" not in fields):
        delay = nmrglue.bruker.bruker_dsp_table.get(version, {}).get(decimation, 0)
    return max(round(delay), 0)
