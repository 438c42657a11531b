"""Runs one long ring without coins, cut into segments that fill the vectors and the threads.

A packed ring is one row of words, so it has no bands. But any stretch of its words is also a sliced
block of 64 short rings. These are joined wrongly at their ends, and the error spreads inwards by the
rule's reach at each step. So a segment has a halo on each side, which lasts for a round of many steps:

    row          | 0 1 2 3 4 5 6 7 8 9 |
    segment 0   h h 0 1 2 3 4 h h
    segment 1             h h 5 6 7 8 9 h h

Within a round, segments stay in cache and need nothing from each other.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from majorca.common.shapes import Shape
from majorca.engine import layout
from majorca.engine.base import Tick, no_tick
from majorca.engine.layout import BLOCK, Lattices
from majorca.engine.llvm import sliced
from majorca.engine.llvm.kernels import compile_kernel
from majorca.engine.llvm.packed import Bands
from majorca.engine.llvm.schedule import Storage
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
_WIDEST_HALO = 768  # wider ones repeat more work than their longer rounds save
_MOST_REACH = 16  # cells
_MOST_GATES_A_CALL = 10**9  # so that Ctrl-C is heard


def _reach(rule: Rule) -> int:
    """The most cells that news can travel in a step, and at least 1."""
    boxes = extents(rule.ops, rule.outputs.values()).values()
    return max([1, *(max(-box.least.dx, box.most.dx) for box in boxes)])


def suits(lattices: Lattices, update: Update) -> bool:
    """A row's coins come from one stream, in order, so a rule with coins cannot be cut up."""
    return (
        lattices.packed
        and lattices.shape.rows == 1
        and layout.columns(lattices.shape.width) >= _FEWEST_COLUMNS
        and not update.is_random
        and _reach(update.circuit) <= _MOST_REACH
    )


def _with_halos(row: Words, width: int, halo: int) -> Words:
    """[plane, column] continued both ways. Each lane's run goes on in the lane beside it."""
    short, long_runs = divmod(width, BLOCK)
    columns, is_long = row.shape[1], np.uint64(2**long_runs - 1)
    one, rest = np.uint64(1), np.uint64(BLOCK - 1)
    tails = row[:, columns - halo :] & is_long | row[:, short - halo : short] & ~is_long
    heads = row[:, : halo + 1] >> one | row[:, : halo + 1] << rest
    # The last word of a short run already holds the first cell of the next.
    held = columns - short
    after = heads[:, :halo] & is_long | heads[:, held : held + halo] & ~is_long
    return np.concatenate([tails << one | tails >> rest, row, after], axis=1)


class _Segments:
    """Segments are equally long, so they may overlap. A group of them fills one vector."""

    def __init__(
        self, lattices: Lattices, rule: Rule, threads: int, target: Target, tick: Tick
    ) -> None:
        columns, reach = layout.columns(lattices.shape.width), _reach(rule)
        self.threads = max(1, min(threads, columns // _COLUMNS_PER_THREAD))
        groups = self.threads * -(-lattices.words.size // (_CACHED_WORDS * self.threads))
        count = groups * target.widest
        self.length = -(-columns // count)
        self.halo = max(reach, min(self.length // 3, _WIDEST_HALO))
        self.groups = (np.arange(count) * columns // count).reshape(groups, -1).tolist()
        self.span = self.length + 2 * self.halo
        gates = (rule.gates + 1) * self.span * target.widest
        self.round_steps = max(1, min(self.halo // reach, _MOST_GATES_A_CALL // gates))
        storage = Storage(lattices.planes, Shape(self.span, 1), 1, False)
        self.kernel = compile_kernel((rule,), storage, target, target.widest, tick)

    def after(self, ring: Lattices, steps: int, pool: Executor, tick: Tick) -> Lattices:
        """A new ring, up to a round later."""
        row = _with_halos(ring.words[0, :, 0], ring.shape.width, self.halo)
        words = np.empty_like(ring.words)

        def advance(starts: list[int]) -> None:
            blocks = np.stack([row[:, None, x : x + self.span] for x in starts])
            no_streams = np.zeros((len(starts), 4), np.uint64)
            group = Lattices(blocks, no_streams, ring.planes, Space(Shape(self.span)), packed=False)
            sliced.advance(group, self.kernel, steps, no_tick)
            for x, block in zip(starts, group.words):
                words[0, ..., x : x + self.length] = block[..., self.halo : -self.halo]

        for _ in (pool.map if self.threads > 1 else map)(advance, self.groups):
            tick(0)
        return replace(ring, words=words)


def _has_ended(ring: Lattices, final: tuple[bool, bool]) -> bool:
    s = ring.words[0, 0]
    fills = (np.uint64(0), ~np.uint64(0))
    return any(ends and s[0, 0] == fill and (s == fill).all() for ends, fill in zip(final, fills))


def run(
    lattices: Lattices,
    update: Update,
    steps: int,
    final: tuple[bool, bool],
    tick: Tick,
    threads: int,
    target: Target,
) -> int:
    """Take up to so many steps, and return the number taken.

    Where the rules never leave a consensus, it is enough to look after each round. A round that ends
    in one is taken again in halves, to find the very step.
    """
    if not steps or _has_ended(lattices, final):
        return 0
    rule = update.circuit
    if any(final[value] and not keeps_uniform(rule, value) for value in (0, 1)):
        # A consensus could come and go within a round, so the whole ring is watched at each step.
        storage = Storage(lattices.planes, lattices.shape, 1, True)
        kernel = compile_kernel((rule,), storage, target, 1, tick)
        return Bands(lattices, kernel, 1, 1).run(steps, final, tick)
    segments = _Segments(lattices, rule, threads, target, tick)
    ring, done, stride = lattices, 0, segments.round_steps
    with ThreadPoolExecutor(segments.threads) as pool:
        while done < steps:
            stride = min(stride, steps - done)
            later = segments.after(ring, stride, pool, tick)
            if _has_ended(later, final):
                steps = done + stride
                if stride > 1:
                    stride //= 2
                    continue
            ring = later
            done += stride
            tick(stride)
    lattices.words[:] = ring.words
    return done
