"""Makes the engine that a caller names. Each is imported only when it is wanted."""

from majorca.common.cores import usable_cores
from majorca.common.errors import MajorcaError, quote
from majorca.engine.base import Engine


def check_engine(name: str) -> str:
    if name not in ("compiled", "reference"):
        raise MajorcaError(f"the engine is 'compiled' or 'reference', not {quote(name)}")
    return name


def make_engine(name: str, threads: int = 1, jobs_alike: float = 1) -> Engine:
    """`jobs_alike` is how many jobs like this engine's are expected."""
    if check_engine(name) == "reference":
        from majorca.engine.reference import Reference

        return Reference()
    from majorca.engine.llvm.compiled import Compiled

    if threads > 1:
        # They spin at a barrier when they meet, so one that waits for a core holds up them all.
        threads = min(threads, usable_cores())
    return Compiled(threads, jobs_alike)
