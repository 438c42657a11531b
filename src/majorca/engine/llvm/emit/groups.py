"""Emits what every sliced kernel does around its steps: the copying of a group, and its marks.

A group's blocks lie one after another in `Lattices`, and side by side in the kernel's vectors:

    blocks      a0 a1 a2 ...    b0 b1 b2 ...
    vectors     a0 b0 | a1 b1 | a2 b2 | ...
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from majorca.engine.layout import BLOCK
from majorca.engine.llvm.emit.builder import FLAG, Code, Pointer, Value
from majorca.engine.llvm.signatures import STREAM_WORDS, Mark, SlicedCall


class Stretch(NamedTuple):
    """Some consecutive words of a block, and the vectors that hold them."""

    first_word: Value | int
    vectors: Pointer
    length: Value | int


# Emits a loop over the stretches that make up a block, and calls its argument for each.
Stretches = Callable[[Callable[[Stretch], None]], None]


def _copy_in_squares(first: Pointer, block_size: Value, stretch: Stretch, inwards: bool) -> None:
    """Copy a stretch of a full group, as many words of each block at a time as there are blocks."""
    code, size = first.code, first.code.vector_words
    last = code.word(stretch.length) - size
    with code.loop(0, stretch.length, size) as x:
        x = x.at_most(last)  # the last square is moved back to end with the stretch
        outside = [(first + (block_size * k + x)).unaligned_vectors for k in range(size)]
        inside = [stretch.vectors + x + k for k in range(size)]
        sources, targets = (outside, inside) if inwards else (inside, outside)
        for target, vector in zip(targets, code.transposed([each[0] for each in sources])):
            target[0] = vector


class Group:
    """Emits the handling of one group, whose block has `block_size` words.

    Attributes:
        streams: Points at the group's streams, as vectors.
        is_checking: Whether any state is absorbing.
    """

    def __init__(self, code: Code, call: SlicedCall[Value], number: Value, block_size: Value | int):
        self._code, self._call, self._number, self._block_size = code, call, number, block_size
        self._marks = code.vectors(call.marks) + number * len(Mark)
        self._first_block = number * code.vector_words
        self.streams = code.array(STREAM_WORDS)
        self.is_checking = (call.zeros_end | call.ones_end).test("!=", 0)

    @property
    def ended(self) -> Value:
        """The lanes whose trials have ended, or are not waited for."""
        return self._marks[Mark.ENDED]

    def all_have_ended(self) -> Value:
        return ~self.ended.test("!=", -1).any()

    def is_done(self) -> Value:
        """Return whether this is the last call for the group, once its steps have been taken."""
        call = self._call
        return call.stop.test("==", call.steps) | self.is_checking & self.all_have_ended()

    def load(self, stretches: Stretches) -> None:
        """Copy the group into the vectors, unless the last call left it there."""
        self._copy(self._call.streams, STREAM_WORDS, Stretch(0, self.streams, STREAM_WORDS), True)
        with self._code.when(self._call.start.test("==", 0)):
            stretches(lambda stretch: self._copy(self._call.words, self._block_size, stretch, True))

    def store(self, stretches: Stretches) -> None:
        """Copy the group back, unless the next call will go on with it."""
        call = self._call
        self._copy(call.streams, STREAM_WORDS, Stretch(0, self.streams, STREAM_WORDS), False)
        with self._code.when(self.is_done()):
            stretches(lambda stretch: self._copy(call.words, self._block_size, stretch, False))

    def _copy(
        self, blocks: Value, block_size: Value | int, stretch: Stretch, inwards: bool
    ) -> None:
        code, size = self._code, self._code.vector_words
        first = code.vectors(blocks).words + (self._first_block * block_size + stretch.first_word)
        blocks_left = self._call.blocks - self._first_block
        word_by_word = blocks_left.at_most(size)
        if not isinstance(stretch.length, int) or stretch.length >= size:
            has_squares = blocks_left.test(">=", size) & code.word(stretch.length).test(">=", size)
            with code.when(has_squares):
                _copy_in_squares(first, code.word(block_size), stretch, inwards)
            word_by_word = has_squares.select(code.word(0), word_by_word)
        with code.loop(0, word_by_word) as block, code.loop(0, stretch.length) as x:
            outside, inside = first + (block * block_size + x), (stretch.vectors + x).words + block
            if inwards:
                inside[0] = outside[0]
            else:
                outside[0] = inside[0]

    @contextmanager
    def each_step(
        self, differing: Callable[[], Value], cells: Callable[[], Pointer]
    ) -> Iterator[None]:
        """Emit the loop of this call's steps, which is left as soon as every trial has ended.

        `differing` emits the lanes that are not uniform, and `cells` the address of the plane `s`.
        """
        code, counter = self._code, self._code.variable(self._call.start)
        with code.block(repeat=True) as leave_if:
            step = counter.get()
            with code.when(self.is_checking):
                self._mark_absorbed(step, differing(), cells()[0])
                leave_if(self.all_have_ended())
            leave_if(step.test("==", self._call.stop))
            yield
            counter.set(step + 1)

    def _mark_absorbed(self, step: Value, differs: Value, value: Value) -> None:
        """Mark the trials that end now, given the lanes that differ and the value of any one cell."""
        code, call, marks = self._code, self._call, self._marks
        ends = value & code.splat(call.ones_end) | ~value & code.splat(call.zeros_end)
        new = ~differs & ends
        with code.when(new.test("!=", 0).any()):
            marks[Mark.ENDED] |= new
            marks[Mark.VALUE] |= new & value
            marks[Mark.JUST_ENDED] = new
            self._record(step)

    def _record(self, step: Value) -> None:
        """Write the step for each trial that has just ended."""
        code = self._code
        when = code.vectors(self._call.when).words + self._first_block * BLOCK
        with code.loop(0, code.vector_words) as block:
            bits = code.variable((self._marks + Mark.JUST_ENDED).words[block])
            with code.block(repeat=True) as leave_if:
                word = bits.get()
                leave_if(word.test("==", 0))
                lane = code.intrinsic("llvm.cttz.i64", word, Value(code, FLAG(1)))
                when[block * BLOCK + lane] = step
                bits.set(word & (word - 1))
