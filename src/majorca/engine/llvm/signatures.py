"""What each kernel takes. Its caller fills these with integers, and its emitter with IR values."""

from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

W = TypeVar("W")

STREAM_WORDS = 4  # in the state of one stream of coins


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

# Words of the array that a packed lattice's threads share, a cache line or two apart. From `REPORTS`
# on, each thread has a `LINE` of them for its `Report`.
ARRIVED, ABORT, REPORTS, LINE = 0, 16, 32, 16
MIXED = 2


class Report(IntEnum):
    """The words in which a thread tells the others about its share of a packed lattice."""

    STATE = 0  # the value that fills its bands, or `MIXED`
    FIRST = 1  # It owns the band units from FIRST up to END.
    END = 2
    STEPS = 3  # It has taken so many steps with this share, and they took BUSY ticks of the clock.
    BUSY = 4


class PackedCall(NamedTuple, Generic[W]):
    """Steps one thread's bands in time with the others, and returns the steps taken."""

    whole: W  # the lattice as [plane, row, column], with room for its ghost columns
    whole_streams: W
    loads: W  # whether the bands are first filled from those two
    stores: W  # and whether they are written back at the end
    work: W
    scratch: W
    streams: W
    ghost_copies: W  # room for two words for each ghost row of each band and plane
    shared: W
    halo: W
    zeros_end: W
    ones_end: W
    stop: W
    interval: W  # the steps from one meeting to the next
    me: W
    threads: W
    pause: W  # the system's function that gives up a time slice
