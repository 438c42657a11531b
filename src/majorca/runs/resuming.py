"""A run of `classify` that saves its state as it goes."""

import hashlib
import time
from itertools import chain

import numpy as np

from majorca.common.errors import MajorcaError, whole
from majorca.common.files import FilePath
from majorca.common.lattices import Cells
from majorca.common.progress import Progress
from majorca.engine import streams
from majorca.runtime.checkpoints import Checkpoint
from majorca.schemes.plan import Plan
from majorca.schemes.released import released_digests
from majorca.schemes.scheme import Scheme
from majorca.trials.course import Course


def open_checkpoint(
    path: FilePath, scheme: Scheme, plan: Plan, cells: Cells, seed: int | None
) -> Checkpoint:
    start = hashlib.sha256(np.ascontiguousarray(cells).data).hexdigest()
    digests = chain([plan.digest], released_digests(scheme, plan.shape, plan.T))
    return Checkpoint(path, "classify", (f"{d} {start} {streams.VERSION}" for d in digests), seed)


def run_saving(course: Course, saved: Checkpoint, seed: int, bar: Progress) -> None:
    if saved.header:
        try:
            course.lattices.words[:], course.lattices.streams[:] = (
                saved.arrays[k] for k in ("words", "streams")
            )
            course.step = whole("its step", saved.header["step"], 0, course.plan.length)
        except (KeyError, ValueError):
            raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None
    tick, stride = bar.counter(course.plan.length, course.step), 1
    while True:
        began = time.monotonic()
        course.go_to(course.step + stride, tick)
        stride = 1 + int(stride * min(30, saved.seconds / (time.monotonic() - began + 1e-6)))
        arrays = {"words": course.lattices.words, "streams": course.lattices.streams}
        saved.save({"seed": seed, "step": course.step}, arrays)
        if course.over:
            return
