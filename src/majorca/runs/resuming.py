"""Saves the state of a run of `classify` as it goes, and resumes from it."""

import hashlib
import time

import numpy as np

from majorca.common.errors import MajorcaError, whole
from majorca.common.files import FilePath
from majorca.common.lattices import Cells
from majorca.common.progress import Progress
from majorca.engine import streams
from majorca.engine.streams import Words
from majorca.plans.plan import Plan
from majorca.runtime.checkpoints import Checkpoint
from majorca.schemes.scheme import Scheme
from majorca.trials.run import Run

_MOST_GROWTH = 30  # of the steps from one save to the next


def open_checkpoint(
    path: FilePath, scheme: Scheme, plan: Plan, cells: Cells, seed: int | None
) -> Checkpoint:
    """Open a checkpoint, which knows its run by the plan, the start and the stream version."""
    rest = f"{hashlib.sha256(np.ascontiguousarray(cells).data).hexdigest()} {streams.VERSION}"

    def is_older_name(identity: str) -> bool:
        from majorca.compat.old_circuits import released_digests

        digest, _, its_rest = identity.partition(" ")
        return its_rest == rest and digest in released_digests(scheme, plan.shape, plan.T)

    return Checkpoint(path, "classify", f"{plan.digest} {rest}", seed, is_older_name)


def _state_of(run: Run) -> dict[str, Words]:
    lattices = run.lattices
    state = {"words": lattices.words, "streams": lattices.streams}
    return state if lattices.batches is None else state | {"batches": lattices.batches}


def _resume(run: Run, saved: Checkpoint) -> None:
    try:
        for name, array in _state_of(run).items():
            array[:] = saved.arrays[name]
        run.resume_at(whole("its step", saved.header["step"], 0, run.plan.length))
    except (KeyError, ValueError):
        raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None


def run_saving(run: Run, saved: Checkpoint, seed: int, bar: Progress) -> None:
    """Take a run to its end from where its checkpoint stands, and save it every few seconds."""
    if saved.header:
        _resume(run, saved)
    # A blink is seen only by taking the last step, so that step is never saved.
    last_saved = max(0, run.plan.length - run.plan.task.wants_blinking)
    tick, stride = bar.counter(run.plan.length, run.step), 1
    while True:
        began = time.monotonic()
        run.go_to(min(run.step + stride, last_saved), tick)
        growth = min(_MOST_GROWTH, saved.seconds / (time.monotonic() - began + 1e-6))
        stride = 1 + int(stride * growth)
        saved.save({"seed": seed, "step": run.step}, _state_of(run))
        if run.is_over or run.step >= last_saved:
            return
