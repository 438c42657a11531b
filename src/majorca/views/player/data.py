"""Turns a recording into the data that the page reads, which `scripts/types.js` describes."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from majorca.reports.runs import Recording, Sample
from majorca.views.figures import COLOUR_NAMES, KIND_COLOURS, PLAIN_COLOURS, PLANE_COLOURS
from majorca.views.recordings import network
from majorca.views.runs import aim, has_phases


def _as_text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _frame_bits(frames: Sequence[Sample], planes: int, with_pairs: bool) -> bytes:
    """Return each frame as rows of packed bits: s, each extra plane, and perhaps being in a pair."""
    packed = []
    for frame in frames:
        assert frame.kinds is not None
        bits = [frame.kinds & 1]
        if frame.planes is not None:
            bits += [frame.planes >> k & 1 for k in range(planes)]
        if with_pairs:
            bits.append(frame.kinds >> 1)
        packed.append(np.packbits(np.reshape(bits, (len(bits), -1)), axis=1).tobytes())
    return b"".join(packed)


def _samples(recording: Recording) -> bytes:
    """Return the counts as JSON would list them, since they deflate well in that form."""
    on_planes = recording.display.plane_counts.reshape(len(recording.samples), -1).tolist()
    rows = [[*each[:5], *more] for each, more in zip(recording.samples, on_planes)]
    return str(rows).replace(" ", "").encode()


def _network(recording: Recording) -> dict[str, Any] | None:
    if (graph := recording.display.drawn_graph) is None:
        return None
    return {
        "names": [str(name)[:60] for name in graph.nodes],
        "places": network.positions_of(graph).round(4).tolist(),
        "edges": graph.edges.tolist(),
        "radius": network.node_radius(graph),
        "opacity": network.edge_opacity(graph),
        "hasArrows": network.has_arrows(graph),
    }


def page_data(recording: Recording, fps: float) -> dict[str, Any]:
    result, display = recording.result, recording.display
    frames = display.cubes or recording.frames
    _, rows, columns = np.array(frames[0].kinds, ndmin=3).shape
    program = dict(recording.program) if recording.program else None
    if program and program["start"]:
        program["start"] = _as_text(program["start"])
    # The page finds the pairs by itself, if it has every cell.
    with_pairs = recording.stride > 1
    return {
        "title": recording.title,
        "aim": aim(result),
        "description": display.description,
        **result.shape._asdict(),
        "T": result.steps,
        "task": result.task.partition(":")[0],
        "wraps": result.boundary == "wrap",
        "answer": result.answer,
        "verdict": result.verdict,
        "stepsTaken": result.steps_taken,
        "fps": fps,
        "planes": recording.planes,
        "colouring": display.colours,
        "colours": {
            "plain": PLAIN_COLOURS,
            "kinds": KIND_COLOURS,
            "planes": PLANE_COLOURS,
            "names": COLOUR_NAMES,
        },
        "legend": list(display.legend.items()),
        "hasPhases": has_phases(recording),
        "phases": [span._asdict() for span in recording.phases],
        "links": display.links,
        "samples": _as_text(_samples(recording)),
        "frames": [k for k, each in enumerate(recording.samples) if each.kinds is not None],
        "layers": list(range(result.depth)) if display.cubes else recording.layers or [0],
        "rows": rows,
        "columns": columns,
        "stride": recording.stride,
        "bits": _as_text(_frame_bits(frames, len(recording.planes), with_pairs)),
        "isGraph": result.graph != "grid",
        "network": _network(recording),
        "program": program,
    }
