"""Turns a recording into the data that the page reads, which `scripts/types.js` describes."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from majorca.reports.runs import Recording, Sample
from majorca.views.figures import KIND_COLOURS, PLANE_COLOURS

# The first plane has the usual colours of pairs, and the page can show both at once.
# These stay apart from every plane's under simulated protanopia and deuteranopia.
_KINDS_BESIDE_PLANES = (*KIND_COLOURS[:2], "#4400ee", "#44cc66")


def _as_text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _bits(frame: Sample, planes: int) -> NDArray[np.uint8]:
    """Return rows of packed bits: one for s, one for being in a pair, and one for each extra plane."""
    assert frame.kinds is not None
    bits = [frame.kinds & 1, frame.kinds >> 1]
    if frame.planes is not None:
        bits += [frame.planes >> k & 1 for k in range(planes)]
    return np.packbits(np.reshape(bits, (len(bits), -1)), axis=1)


def page_data(recording: Recording, fps: float) -> dict[str, Any]:
    result, frames = recording.result, recording.frames
    _, rows, columns = np.array(frames[0].kinds, ndmin=3).shape
    program = dict(recording.program) if recording.program else None
    if program and program["start"]:
        program["start"] = _as_text(program["start"])
    return {
        "title": recording.title,
        "width": result.width,
        "height": result.height,
        "depth": result.depth,
        "T": result.steps,
        "task": result.task.partition(":")[0],
        "answer": result.answer,
        "verdict": result.verdict,
        "fps": fps,
        "planes": recording.planes,
        "colours": {
            "kinds": _KINDS_BESIDE_PLANES if recording.planes else KIND_COLOURS,
            "planes": PLANE_COLOURS,
        },
        "phases": [span._asdict() for span in recording.phases],
        "samples": [
            [each.step, each.phase, each.ones, each.pairs_00, each.pairs_11]
            for each in recording.samples
        ],
        "frames": [k for k, each in enumerate(recording.samples) if each.kinds is not None],
        "layers": recording.layers or [0],
        "rows": rows,
        "columns": columns,
        "stride": recording.stride,
        "bits": _as_text(b"".join(_bits(each, len(recording.planes)).tobytes() for each in frames)),
        "program": program,
    }
