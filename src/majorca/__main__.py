"""Runs the command line as a whole process, which should start and end quickly."""

import atexit
import gc
import os
import sys


def _skip_teardown(statuses: list[int]) -> None:
    """End the process without freeing Python's modules and LLVM, which takes longer than a short run."""
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except (OSError, ValueError, AttributeError):  # Python knows how to report a closed stream
        return
    if statuses:
        os._exit(statuses[0])


def run() -> None:
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    # It is registered first, so it runs after the exit handlers of Dask and the like.
    statuses: list[int] = []
    atexit.register(_skip_teardown, statuses)
    from majorca.cli import main

    try:
        main()
    except SystemExit as leaving:
        if leaving.code is None or isinstance(leaving.code, int):
            statuses.append(leaving.code or 0)
        raise


if __name__ == "__main__":
    run()
