"""Defines the size limits, which are checked before anything is allocated."""

from majorca.common.errors import MajorcaError, quote

MAX_CELLS = 2**28
MAX_HEIGHT = 2**20
MAX_NODES = 2**22
MAX_EDGES = 2**25
MAX_STEPS = 10**12
MAX_TRIALS = 10**15
MAX_SEED = 2**64 - 1
MAX_THREADS = 1024
MAX_MINUTES = 10**7


def check_size(width: int, height: int, depth: int = 1) -> None:
    """Refuse a lattice that is empty or too large."""
    sides = (width, height) if depth == 1 else (width, height, depth)
    if min(sides) >= 1 and height * depth <= MAX_HEIGHT and width * height * depth <= MAX_CELLS:
        return
    size = "x".join(quote(side, 20).strip("'") for side in sides)
    if min(sides) < 1:
        names = "width and height" if depth == 1 else "width, height and depth"
        raise MajorcaError(f"size {size}: {names} must be at least 1")
    raise MajorcaError(
        f"size {size} is too large: the limits are {MAX_CELLS:,} cells and {MAX_HEIGHT:,} rows in all"
    )


def check_graph_size(nodes: int, edges: float = 0) -> None:
    """Refuse a graph that is empty or too large."""
    if nodes < 1:
        raise MajorcaError("a graph needs at least one node")
    for count, what, most in ((nodes, "nodes", MAX_NODES), (edges, "edges", MAX_EDGES)):
        if count > most:
            shown = f"{round(count):,}" if count < 10**18 else "so many"
            raise MajorcaError(f"a graph of {shown} {what} is too large: the limit is {most:,}")
