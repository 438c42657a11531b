"""Find how far apart a picture's cells are, along one of its sides.

An edge is a place where one line of pixels differs from the next. In a picture of cells, all edges
lie in narrow seams that come at a regular pitch, and the cells' interiors lie between the seams:

    pixels    #.....#######.....#.....#
    edges     ^^    ^^    ^^    ^^    ^^
    seams     ==    ==    ==    ==    ==
    pitch     |<--->|

A Fourier transform of the edges suggests pitches. Each is then judged by its evidence: the
logarithm of the odds against so many edges falling into such narrow seams by chance.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.intp]

MIXED = -1

_PADDING = 8  # The transform tries so many frequencies for each count of cells.
_LEAST_PITCH = 1.1
_FEWEST_EDGES_WITHOUT_ENDS = 6
_MOST_TRIES = 2**16  # of an edge at a pitch, for each suggested pitch
_ROUNDING = 1e-6


class Side(NamedTuple):
    """This records the edges and colours that lie along one side of a box."""

    edges: Edges
    """These are the edges inside the box."""
    colours: NDArray[np.int16]
    """This is the level of each line of pixels that crosses this side, or MIXED."""
    tolerance: int
    """Levels that differ by no more than this are alike. It is 0 in a picture of two colours."""

    @property
    def length(self) -> int:
        return len(self.colours)

    @property
    def blur(self) -> int:
        """Tell how many pixels a soft edge, such as a frame's, may tint."""
        return 2 if self.tolerance else 0

    def has_one_colour(self, lines: NDArray[np.intp]) -> bool:
        colours = self.colours[lines]
        return not len(colours) or bool(
            colours.min() != MIXED and np.ptp(colours) <= self.tolerance
        )


class Spacing(NamedTuple):
    """A spacing places the cells along one side, in pixels. Pixel k reaches from k to k + 1."""

    first: float
    """This is the middle of the first cell."""
    pitch: float
    cells: int
    interior: float
    """This is the width of the part of a cell that has no edge."""
    evidence: float = 0
    line: float = 0
    """This is the width of the ruled lines, if there are any of one colour."""
    meets_ends: bool = True
    """Both ends of the box lie in seams."""

    @property
    def middles(self) -> NDArray[np.float64]:
        return self.first + self.pitch * np.arange(self.cells)

    @property
    def seam(self) -> float:
        return self.pitch - self.interior

    @property
    def extent(self) -> tuple[float, float]:
        """Measure from the start of the first interior to the end of the last."""
        last = self.first + self.pitch * (self.cells - 1)
        return self.first - self.interior / 2, last + self.interior / 2

    def has_pitch_of(self, other: "Spacing") -> bool:
        return abs(self.pitch - other.pitch) <= 0.03 * self.pitch

    def widened(self, before: int, after: int) -> "Spacing":
        first = self.first - before * self.pitch
        return self._replace(first=first, cells=self.cells + before + after)


def _suggested_pitches(edges: Edges, length: int) -> list[float]:
    marks = np.zeros(length + 1)
    marks[edges] = 1
    size = 1 << (_PADDING * length).bit_length()
    strength = abs(np.fft.rfft(marks, size)) / len(edges)
    rises = np.diff(strength, append=0)
    peaks = 1 + np.flatnonzero((rises[:-1] > 0) & (rises[1:] <= 0))
    peaks = peaks[(peaks > 1.5 * size / length) & (strength[peaks] > 0.2)]
    if not len(peaks):
        return []
    strongest = peaks[np.argsort(-strength[peaks])[:3]]
    widest = peaks[strength[peaks] > 0.85 * strength[strongest[0]]][:4]
    frequencies = {
        peak / size for peak in (*strongest, *widest, *peaks[strength[peaks] > 0.45][:3])
    }
    # Thick lines weaken the true frequency, and leave its multiples.
    for multiple in range(2, 10):
        if multiple == 2 or strength[round(widest[0] / multiple)] > 0.1:
            frequencies.add(widest[0] / size / multiple)
    # A pitch below two pixels shows as its alias.
    frequencies.add(1 - strongest[0] / size)
    return sorted(1 / f for f in frequencies if _LEAST_PITCH <= 1 / f <= length / 1.5)


def _log_choices(places: int, edges: int) -> float:
    return math.lgamma(places + 1) - math.lgamma(places - edges + 1)


def _evidence(edges: Edges, length: int, pitch: float, gaps: list[tuple[float, float]]) -> float:
    """`gaps` are the start and width of each part of the pitch that has no edge."""
    places = np.arange(length + 1)
    in_seam = np.ones(length + 1, bool)
    for start, width in gaps:
        into = (places - start) % pitch
        in_seam &= (into < _ROUNDING) | (into > width - _ROUNDING)
    seams = len(gaps) * int(length / pitch)
    allowed = min(max(int(in_seam.sum()), seams, len(edges)), length + 1)
    odds = _log_choices(length + 1, len(edges)) - _log_choices(allowed, len(edges))
    # Some pitch and start would fit any two edges, and an uneven pitch has many more to pick from.
    return odds - 2 * math.log((length + 1) / allowed) - (0 if pitch.is_integer() else 2)


def _pixels_at(start: float, width: float, pitch: float, length: int) -> NDArray[np.intp]:
    """Return the pixel in the middle of each such gap."""
    return np.arange((start + width / 2) % pitch, length - _ROUNDING, pitch).astype(np.intp)


def _is_clean(side: Side, edges: Edges, spacing: Spacing) -> bool:
    """Tell whether the seams are no wider than their edges need, and so hide no pattern."""
    slack = (spacing.seam - spacing.line) / 1.2  # the pitch is not exact
    if side.tolerance:
        return slack <= max(3 * side.blur, spacing.pitch / 4)
    if spacing.line:
        return slack <= 2  # each of its two edges was rounded to a pixel
    seam_of_edge = np.floor((edges - spacing.first) / spacing.pitch)
    thin_lines = edges[:-1][np.diff(seam_of_edge) == 0]
    if not len(thin_lines):
        return slack <= 1
    return slack <= 3 and side.has_one_colour(thin_lines)


def _fits(side: Side, edges: Edges, near: float) -> Iterator[Spacing]:
    """Return the best spacings at about this pitch: with one gap between the edges, and with two.

    A second gap is the inside of a ruled line.
    """
    length = side.length
    tries = int(np.clip(min(4 * near, _MOST_TRIES / len(edges)), 16, 200))
    pitches = 1 / (1 / near + np.linspace(-1, 1, 2 * tries + 1) / (_PADDING * length))
    if abs(round(near) - near) * length / near < near / 2 and round(near) > 1:
        pitches = np.append(round(near), pitches)  # the first wins a tie
    starts = np.sort(edges % pitches[:, None])
    widths = np.diff(starts, append=starts[:, :1] + pitches[:, None])
    widest = np.argsort(-widths)[:, :2]
    two_widths = np.take_along_axis(widths, widest, 1)
    for count in (1, 2):
        best = np.round(pitches - two_widths[:, :count].sum(1), 6).argmin()
        pitch = float(pitches[best])
        gaps = [(float(starts[best, k]), float(widths[best, k])) for k in widest[best, :count]]
        if count == 2:
            plain = [side.has_one_colour(_pixels_at(*gap, pitch, length)) for gap in gaps]
            if gaps[1][1] < 1 - _ROUNDING or not any(plain):
                continue
            if not plain[1]:  # the lines are thicker than the cells
                gaps.reverse()
        start, width = gaps[0]
        if count == 1 and width < min(pitch / 3, pitch - 1):
            continue
        first = (start + width / 2) % pitch
        cells = math.ceil((length - first) / pitch)
        fit = Spacing(first, pitch, cells, width, line=gaps[1][1] if count == 2 else 0)
        if cells > 0 and _is_clean(side, edges, fit):
            evidence = _evidence(edges, length, pitch, gaps)
            if evidence > -_ROUNDING:
                yield fit._replace(evidence=evidence)


def _with_covered_cells(side: Side, fit: Spacing) -> Spacing:
    """Add a small outer cell that shows, though a frame covers its middle."""
    least = min(fit.pitch / 2, max(fit.pitch - side.blur, 0.9))
    before = fit.first - fit.pitch / 2
    after = side.length - before - fit.cells * fit.pitch
    return fit.widened(int(before >= least), int(after >= least)) if side.blur else fit


def _one_cell(side: Side) -> Spacing | None:
    """Treat the side as a single cell, perhaps between two lines, as in a picture of a ring."""
    ends = np.concatenate([[0], side.edges, [side.length]])
    longest = int(np.diff(ends).argmax())
    start, stop = ends[longest : longest + 2].tolist()
    around = np.r_[side.blur : start, stop : side.length - side.blur]
    if stop - start < max(side.length / 3, 2) or not side.has_one_colour(around):
        return None
    return Spacing((start + stop) / 2, float(side.length), 1, stop - start, evidence=1)


def spacings(side: Side) -> list[Spacing]:
    """Return the spacings that fit one side of a box, the likeliest first."""
    edges, length = side.edges, side.length
    found = [Spacing(0.5, 1.0, length, 1)]  # a pixel for each cell always fits
    if len(edges) <= 2 + 2 * side.blur and (single := _one_cell(side)):
        found.append(single)
        start, stop = single.extent
        if max(start, length - stop) <= max(1 + side.blur, length / 6):
            return found[::-1]
    if 0 < len(edges) < length / _LEAST_PITCH:
        with_ends = np.concatenate([[0], edges, [length]])
        for near in _suggested_pitches(with_ends, length):
            found += _fits(side, with_ends, near)
        # A frame may cover a part of the outer cells, and a screenshot may cut through them.
        inner = edges[(edges > side.blur) & (edges < length - side.blur)]
        if len(inner) >= _FEWEST_EDGES_WITHOUT_ENDS:
            for near in _suggested_pitches(inner, length):
                for fit in _fits(side, inner, near):
                    loose = fit._replace(evidence=fit.evidence - 2, meets_ends=False)
                    found.append(_with_covered_cells(side, loose))
    return sorted(found, key=lambda spacing: -spacing.evidence)


def evenly(side: Side, count: int) -> Spacing | None:
    """Cut the side into so many equal cells, if no edge lies inside one of them."""
    if count > side.length:
        return None
    pitch = side.length / count
    places = np.append(side.edges, 0)
    # Rounding to pixels moves each edge by less than one, but programs round in different ways.
    moves = np.sort(places % pitch)
    widths = np.diff(moves, append=moves[0] + pitch)
    start, width = float(moves[widths.argmax()]), float(widths.max())
    if pitch - width > max(1 - _ROUNDING, min(side.blur, pitch / 3)):
        return None
    return Spacing((start + width / 2) % pitch, pitch, count, width)
