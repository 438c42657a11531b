"""Emits the copying of rows into, out of and between one thread's bands. `bands.py` draws them.

Threads never read each other's bands. They pass rows through the whole lattice, which is stored row
after row. A band is one word of each vector, so its rows are strided. If a and b are the first rows
of a thread's two bands:

    the whole lattice      a0 a1 a2 ... b0 b1 b2 ...
    the thread's vectors   a0 b0 | a1 b1 | a2 b2 ...

Rows are numbered on past the lattice's edges, so that those of a thread are consecutive.
"""

from typing import NamedTuple

from majorca.engine.llvm.bands import band_unit
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import STREAM_WORDS, PackedCall

_FAR = 1 << 40  # beyond any row that a thread holds
_TURNS = 1 << 20  # So many heights are added to a row's number, so that it is never negative.


class _Rows(NamedTuple):
    """The rows from `first` up to `end`, wherever they lie in a band from `y_first` up to `y_end`."""

    first: Value
    end: Value
    y_first: Value
    y_end: Value


class Share:
    """The rows that this thread holds while it owns the band units from `first` up to `end`.

    Attributes:
        group: Points at its vectors of cells, and `streams` at those of its rows' streams.
        rows: The height of its bands.
    """

    def __init__(
        self, code: Code, schedule: Schedule, call: PackedCall[Value], first: Value, end: Value
    ) -> None:
        self._code, self._schedule, self._call = code, schedule, call
        self._height = schedule.storage.shape.rows
        self.group = code.vectors(call.work) + call.me * schedule.group_size
        self.streams = code.vectors(call.streams) + call.me * (STREAM_WORDS * schedule.stored_rows)

        unit, bands = band_unit(schedule.storage.shape), code.vector_words
        self._first, self._end = first * unit, end * unit
        self._top = (first - call.halo) * unit
        self.rows = code.word(schedule.rows)
        if schedule.storage.is_shared:
            self.rows = (end - first + call.halo * 2 + (bands - 1)) // bands * unit
        self._rows_below = schedule.stored_rows - schedule.top - schedule.rows
        # A neighbour holds this many of our rows: its halo, what fills its last band, and ghosts.
        self._edge = (call.halo + (bands - 1)) * unit + max(schedule.top, self._rows_below)
        self._ghost_copy_count = self._list_ghost_copies()

    def load(self) -> None:
        """Fill the bands from the whole lattice, with their ghost rows and their streams."""
        everything = self._with_ghosts(self._top - _FAR, self._top + _FAR)
        self._move_cells(everything, inwards=True)
        self._move_streams(everything, inwards=True)

    def store(self) -> None:
        """Write this thread's own rows and their streams into the whole lattice."""
        own = self._without_ghosts(self._first, self._end)
        self._move_cells(own, inwards=False)
        # A band steps the streams of so many rows as it has, from the first coin that it draws.
        first_coin = self._schedule.coin_box.least.dy
        self._move_streams(_Rows(*(row + first_coin for row in own)), inwards=False)

    def store_edges(self) -> None:
        """Write those of this thread's own rows that other threads hold too."""
        edge = self._edge.at_most(self._end - self._first)
        for first in (self._first, self._end - edge):
            self._move_cells(self._without_ghosts(first, first + edge), inwards=False)

    def load_halos(self) -> None:
        """Read the rows that this thread holds but does not own. Their streams never go wrong."""
        for first in (self._first - _FAR, self._end):
            self._move_cells(self._with_ghosts(first, first + _FAR), inwards=True)

    def fill_ghost_rows(self) -> None:
        """Copy each band's ghost rows from the thread's other bands."""
        code, schedule, bands = self._code, self._schedule, self._code.vector_words
        copies = code.vectors(self._call.ghost_copies).words
        with code.loop(0, self._ghost_copy_count) as k:
            to, source = (self.group.words + copies[k * 2 + side] for side in range(2))

            def copy(first: Value, length: int) -> None:
                for x in range(length):
                    (to + first * bands)[x * bands] = (source + first * bands)[x * bands]

            code.repeat(schedule.pitch, 4, copy)

    def _list_ghost_copies(self) -> Value:
        """List the word offsets (to, from) of the ghost rows that the bands hold, and count them."""
        code, schedule, bands = self._code, self._schedule, self._code.vector_words
        copies, count = code.vectors(self._call.ghost_copies).words, code.variable(0)
        ghosts = schedule.ghosts
        with code.loop(ghosts.least.dy, ghosts.most.dy) as dy, code.loop(0, bands) as band:
            y = dy.test("<", 0).select(dy, self.rows + dy)
            source = band * self.rows + y  # counted from the first row of the first band
            if not schedule.storage.is_shared:
                source = self._wrapped(source)
            with code.when(source.below(self.rows * bands)), code.loop(0, schedule.planes) as plane:
                places = (band, y), (source // self.rows, source % self.rows)
                for side, (its_band, its_y) in enumerate(places):
                    vector = plane * schedule.plane_size + (its_y + schedule.top) * schedule.pitch
                    copies[count.get() * 2 + side] = vector * bands + its_band
                count.set(count.get() + 1)
        return count.get()

    def _without_ghosts(self, first: Value, end: Value) -> _Rows:
        return _Rows(first, end, self._code.word(0), self.rows)

    def _with_ghosts(self, first: Value, end: Value) -> _Rows:
        return _Rows(first, end, self._code.word(-self._schedule.top), self.rows + self._rows_below)

    def _wrapped(self, row: Value) -> Value:
        return (row + _TURNS * self._height) % self._height

    def _move_cells(self, rows: _Rows, inwards: bool) -> None:
        schedule, pitch = self._schedule, self._schedule.pitch
        for plane in range(schedule.planes):
            whole = self._code.vectors(self._call.whole).words + plane * self._height * pitch
            held = self.group + (plane * schedule.plane_size + schedule.top * pitch)
            self._move(whole, held, pitch, rows, inwards)

    def _move_streams(self, rows: _Rows, inwards: bool) -> None:
        if self._schedule.recipes:
            whole = self._code.vectors(self._call.whole_streams).words
            held = self.streams + self._schedule.top * STREAM_WORDS
            self._move(whole, held, STREAM_WORDS, rows, inwards)

    def _move(self, whole: Pointer, held: Pointer, length: int, rows: _Rows, inwards: bool) -> None:
        """Copy rows of so many words into the bands, or out of them. Both pointers are at row 0.

        One function of the kernel does all the moving, since its loops take long to compile.
        """
        code = self._code
        numbers = code.word(length), code.word(inwards), self._top, self.rows, *rows
        code.call("move", self._emit_move, whole, held, *numbers, inline=False)

    def _emit_move(self, whole: Pointer, held: Pointer, *numbers: Value) -> None:
        code, bands = self._code, self._code.vector_words
        length, inwards, top, band_rows, *which = numbers
        rows = _Rows(*which)
        with code.loop(0, bands) as band:
            first_row = top + band * band_rows
            start = (rows.first - first_row).at_least(rows.y_first)
            stop = (rows.end - first_row).at_most(rows.y_end)
            with code.loop(start, stop) as y:
                in_whole = whole + self._wrapped(first_row + y) * length
                in_band = (held + y * length).words + band
                with code.when(inwards.test("!=", 0)), code.loop(0, length) as x:
                    in_band[x * bands] = in_whole[x]
                with code.when(inwards.test("==", 0)), code.loop(0, length) as x:
                    in_whole[x] = in_band[x * bands]
