"""This module runs one long ring without coins, cut into segments that fill the vectors and threads.

A packed ring is one row of words, so it has no bands. But any stretch of its words is also a sliced
block of 64 short rings. These are joined wrongly at their ends, and the error spreads inwards by the
rule's reach at each step. So a segment has a halo on each side, which lasts for many steps:

    row          | 0 1 2 3 4 5 6 7 8 9 |
    segment 0   h h 0 1 2 3 4 h h
    segment 1             h h 5 6 7 8 9 h h

The halos are then exchanged, by joining the segments and cutting the ring again. Between exchanges,
segments stay in cache and need nothing from each other.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from majorca.common.arithmetic import ceil_div
from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.base import Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.llvm import packed, sliced
from majorca.engine.llvm.kernels import compile_kernel
from majorca.engine.llvm.schedule import Storage
from majorca.engine.llvm.signatures import STREAM_WORDS
from majorca.engine.llvm.target import Target
from majorca.engine.streams import Words
from majorca.plans.updates import Update
from majorca.rules.evaluation import extents
from majorca.rules.properties import keeps_uniform
from majorca.rules.rule import Rule
from majorca.spaces.space import Space

# In words. On shorter rings, cutting and joining cost more than the vectors save.
_FEWEST_COLUMNS = 8192
_COLUMNS_PER_THREAD = 16_384
_CACHED_WORDS = 48_000
_WIDEST_HALO = 768  # wider ones repeat more work than their rarer exchanges save
_MOST_REACH = 16  # cells
_MOST_GATES_A_CALL = 10**9  # so that Ctrl-C is heard


def _reach(rule: Rule) -> int:
    """Return the most cells that a change can travel in one step, and at least 1."""
    boxes = extents(rule.ops, rule.outputs.values()).values()
    return max([1, *(max(-box.least.dx, box.most.dx) for box in boxes)])


def suits(lattices: Lattices, update: Update) -> bool:
    """Say whether the lattice is a ring that is worth cutting into segments under this update.

    A row's coins come from one stream, in order, so a random update cannot be cut up.
    """
    return (
        lattices.packed
        and lattices.shape.rows == 1
        and layout.columns(lattices.shape.width) >= _FEWEST_COLUMNS
        and not update.is_random
        and _reach(update.circuit) <= _MOST_REACH
    )


def _with_halos(row: Words, width: int, halo: int) -> Words:
    """Extend a packed ring, given as [plane, column], by `halo` columns at each end.

    Each lane holds a run of consecutive cells, which goes on in the next lane. If the width is no
    multiple of 64, the first lanes hold runs that are one cell longer than the rest.
    """
    short, long_runs = divmod(width, BLOCK)
    columns = row.shape[1]
    is_long = np.uint64(2**long_runs - 1)
    one, rest = np.uint64(1), np.uint64(BLOCK - 1)

    # Before each run comes the end of the run in the lane below.
    tails = (row[:, columns - halo :] & is_long) | (row[:, short - halo : short] & ~is_long)
    before = (tails << one) | (tails >> rest)

    # After it comes the beginning of the run in the lane above. The last word of a short run
    # already holds the first cell of that.
    heads = (row[:, : halo + 1] >> one) | (row[:, : halo + 1] << rest)
    held = columns - short
    after = (heads[:, :halo] & is_long) | (heads[:, held : held + halo] & ~is_long)
    return np.concatenate([before, row, after], axis=1)


class _Segments:
    """This cuts a ring into segments, and steps them.

    Segments are equally long, so they may overlap. A group of them fills one vector, and
    `groups` lists the first column of each segment, group by group.
    """

    def __init__(
        self, lattices: Lattices, rule: Rule, threads: int, target: Target, tick: Tick
    ) -> None:
        columns, reach = layout.columns(lattices.shape.width), _reach(rule)
        self.threads = max(1, min(threads, columns // _COLUMNS_PER_THREAD))
        groups = self.threads * ceil_div(lattices.words.size, _CACHED_WORDS * self.threads)
        count = groups * target.widest
        self.length = ceil_div(columns, count)
        self.halo = max(reach, min(self.length // 3, _WIDEST_HALO))
        self.groups = (np.arange(count) * columns // count).reshape(groups, -1).tolist()
        self.span = self.length + 2 * self.halo
        gates = (rule.gates + 1) * self.span * target.widest
        self.steps_per_exchange = max(1, min(self.halo // reach, _MOST_GATES_A_CALL // gates))
        storage = Storage(lattices.planes, Shape(self.span, 1), 1, False)
        self.kernel = compile_kernel((rule,), storage, target, target.widest, tick)

    def after(self, ring: Lattices, steps: int, pool: Executor, tick: Tick) -> Lattices:
        """Return a new ring, so many steps later. They must be at most `steps_per_exchange`."""
        row = _with_halos(ring.words[0, :, 0], ring.shape.width, self.halo)
        later = replace(ring, words=np.empty_like(ring.words))
        advance = partial(self._advance_group, row, steps, later)
        map_groups = pool.map if self.threads > 1 else map
        for _ in map_groups(advance, self.groups):
            tick(0)
        return later

    def _advance_group(self, row: Words, steps: int, into: Lattices, firsts: list[int]) -> None:
        """Step the segments that begin at these columns, and write them without their halos."""
        blocks = np.stack([row[:, None, x : x + self.span] for x in firsts])
        no_streams = np.zeros((len(firsts), STREAM_WORDS), np.uint64)
        group = Lattices(blocks, no_streams, into.planes, Space(Shape(self.span)), packed=False)
        sliced.advance(group, self.kernel, steps, no_tick)
        for x, block in zip(firsts, group.words):
            into.words[0, ..., x : x + self.length] = block[..., self.halo : -self.halo]


def _is_absorbed(ring: Lattices, absorbing: tuple[bool, bool]) -> bool:
    """Say whether `s` is uniform, with a value that ends the trial."""
    s = ring.words[0, 0]
    for ends, fill in zip(absorbing, (np.uint64(0), ~np.uint64(0))):
        # The first word nearly always spares the look at the rest.
        if ends and s[0, 0] == fill and (s == fill).all():
            return True
    return False


def run(
    lattices: Lattices,
    update: Update,
    steps: int,
    absorbing: tuple[bool, bool],
    tick: Tick,
    threads: int,
    target: Target,
) -> int:
    """Take up to so many steps, and return the number taken.

    Where the rules never leave a consensus, it is enough to look at each exchange. Steps that end
    in a consensus are taken again in halves, to find the very step that reached it.
    """
    if not steps or _is_absorbed(lattices, absorbing):
        return 0
    rule = update.circuit
    if any(absorbing[value] and not keeps_uniform(rule, value) for value in (0, 1)):
        # A consensus could come and go between exchanges, so the ring is watched at each step.
        return packed.run(lattices, rule, steps, absorbing, tick, 1, target, vector_words=1)
    segments = _Segments(lattices, rule, threads, target, tick)
    ring, done, stride = lattices, 0, segments.steps_per_exchange
    with ThreadPoolExecutor(segments.threads) as pool:
        while done < steps:
            stride = min(stride, steps - done)
            later = segments.after(ring, stride, pool, tick)
            if _is_absorbed(later, absorbing):
                steps = done + stride
                if stride > 1:
                    stride //= 2
                    continue
            ring = later
            done += stride
            tick(stride)
    lattices.words[:] = ring.words
    return done
