"""What each kernel takes. Its caller fills these with integers, and its emitter with IR values."""

from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

W = TypeVar("W")


class Mark(IntEnum):
    """The vectors that a group has in `marks`. Each holds a bit for each of its trials."""

    ENDED = 0
    VALUE = 1  # at which it ended
    JUST_ENDED = 2


class SlicedCall(NamedTuple, Generic[W]):
    """Takes some groups, each a vector of blocks, from step `start` to step `stop` of `steps`.

    If that is not all the steps, there is just one group, which waits in `work` for the next call.
    """

    words: W  # those of the lattices
    streams: W
    blocks: W
    work: W
    scratch: W
    marks: W
    when: W  # for each trial, the step at which it ended
    data: W  # the candidates' choices or, for the other kernels, their program or `PassData`
    zeros_end: W  # all bits set if a lattice of zeros ends its trial, else 0
    ones_end: W
    steps: W
    start: W
    stop: W
    first_group: W
    end_group: W


class PassData(NamedTuple, Generic[W]):
    """What the kernel that goes cell by cell finds at `data`. `engine/passes.py` draws the slots."""

    cells: W
    first_coin: W
    coin_places: W
    waiting: W  # the first of the slots in which new values wait
    ranks: W
    rank_bounds: W  # where each rank begins among the ordered cells, and where the last one ends
    drawn_cells: W  # room for the cells of a pass in their order, and for one more
    groups: W  # a `GroupData` for each group
    hub_records: W  # on a graph, for each pass, the address of a list of its records by degree


class GroupData(NamedTuple, Generic[W]):
    """The addresses of what one group has of its own, in that kernel."""

    tables: W  # those of all the passes, one after another
    order_stream: W
    choices: W  # four words for each choice, all of whose bits are its entries
    ordered_cells: W  # the cells by rank
    starts: W  # as in its `Graph`
    sources: W  # likewise, but each is the place of the node's first word


class Branches(NamedTuple):
    """The degrees for which a kernel has a rule written out, and whether nodes may have others."""

    degrees: range
    has_hubs: bool


# A kernel for a large graph may look so far past the end of a node's list, even the last node's.
PLACES_AHEAD = 64

# Words of the array that a packed lattice's threads share, a cache line or two apart.
ARRIVED, ABORT, FLAGS, LINE = 0, 16, 32, 16
BUSY = FLAGS + 1  # beside each flag are the clock's ticks that its thread spent on steps
MIXED = 2  # a thread's flag is this, or else the value that fills its bands


class PackedCall(NamedTuple, Generic[W]):
    """Steps one thread's bands in time with the others, and returns the steps taken."""

    work: W
    scratch: W
    streams: W
    rows: W  # in each of this thread's bands, if there are several threads
    ghost_copies: W  # the word offsets (to, from) of the rows to copy at every step
    ghost_copy_count: W
    halo_copies: W  # and of those to copy when the threads meet
    halo_copy_count: W
    shared: W
    zeros_end: W
    ones_end: W
    stop: W
    interval: W  # the steps from one meeting to the next
    me: W
    threads: W
    pause: W  # the system's function that gives up a time slice
