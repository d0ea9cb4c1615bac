"""The adapter for WAV files. SciPy does the parsing."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np

from ceapnb.beyond.reading.shared.refusals import Refusal, check_size, damage_reported
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet

_UNKNOWN_SIZE = 0x7FFF0000  # A recorder that streams writes 0 for a size, or else at least this.
_HEADER_ALLOWANCE = 2**12

# The codes by which a header says how the samples are stored.
_PLAIN = (1, 3)  # As whole numbers, or as floats.
_EXTENSIBLE = 0xFFFE  # The true code stands further on.
_COMPRESSIONS = {2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "IMA ADPCM", 0x31: "GSM", 0x55: "MP3"}


def wav(path: Path, _: Options) -> Sheet:
    from scipy.io import wavfile  # SciPy's readers are slow to import.

    content = bytearray(path.read_bytes())
    with damage_reported("WAV file"):
        byte_order = ">" if content.startswith(b"RIFX") else "<"
        format_at = content.index(b"fmt ") + 8
        _check_not_compressed(content, byte_order, format_at)
        frame_bytes, sample_bits = struct.unpack_from(byte_order + "2H", content, format_at + 12)
        as_floats = len(content) * 64 // max(sample_bits, 8)
        check_size(as_floats - _HEADER_ALLOWANCE, "its samples")
        _fill_in_sizes(content, byte_order, frame_bytes)
        warnings.filterwarnings("error", "Reached EOF prematurely")
        rate, sound = wavfile.read(io.BytesIO(content))
        if not rate:
            raise ValueError("the rate is zero")

    if sound.dtype.kind != "f":
        full_scale = 2.0 ** (8 * sound.itemsize - 1)
        silence = full_scale if sound.dtype.kind == "u" else 0
        sound = (sound - silence) / full_scale
    tracks = np.atleast_2d(sound.T)
    names = ["left", "right"] if len(tracks) == 2 else [None] * len(tracks)
    columns = [
        Column.of(track, name, role="channel") for track, name in zip(tracks, names, strict=True)
    ]
    setting = Setting("sample rate", float(rate), "Hz", exact=True)
    return Sheet(columns, ["WAV, with full scale as 1"], [setting])


def _check_not_compressed(content: bytearray, byte_order: str, format_at: int) -> None:
    (code,) = struct.unpack_from(byte_order + "H", content, format_at)
    if code == _EXTENSIBLE:
        (code,) = struct.unpack_from(byte_order + "I", content, format_at + 24)
    if code and code not in _PLAIN:  # A zero is no code, but damage.
        name = _COMPRESSIONS.get(code, f"format {code:#06x}")
        raise Refusal(
            f"this WAV file is compressed as {name}, which is not read; convert it to plain PCM "
            "in a sound editor, or with ffmpeg -i in.wav out.wav"
        )


def _fill_in_sizes(content: bytearray, byte_order: str, frame_bytes: int) -> None:
    """Write the sizes into a header that was saved before they were known."""
    start = content.index(b"data") + 8
    (size,) = struct.unpack_from(byte_order + "I", content, start - 4)
    if content.startswith(b"RF64") or 0 < size < _UNKNOWN_SIZE:  # RF64 has its sizes elsewhere.
        return
    size = (len(content) - start) // frame_bytes * frame_bytes
    struct.pack_into(byte_order + "I", content, 4, start + size - 8)
    struct.pack_into(byte_order + "I", content, start - 4, size)
