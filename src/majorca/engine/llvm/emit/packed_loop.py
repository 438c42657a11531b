"""Emits the kernel for one lattice. If threads share it, they meet once in every few steps."""

from collections.abc import Callable

from majorca.engine.llvm.bands import band_unit
from majorca.engine.llvm.emit.builder import Code, Value
from majorca.engine.llvm.emit.consensus import ConsensusCheck
from majorca.engine.llvm.emit.meetings import Meetings
from majorca.engine.llvm.emit.share import Share
from majorca.engine.llvm.emit.sweep import Sweep
from majorca.engine.llvm.schedule import Schedule
from majorca.engine.llvm.signatures import PackedCall, Report

LeaveIf = Callable[[Value], None]


class _Kernel:
    """Holds what the parts of the kernel share. `step` counts the steps that this call has taken."""

    def __init__(self, code: Code, schedule: Schedule, call: PackedCall[Value]) -> None:
        self._code, self._schedule, self._call = code, schedule, call
        self._meetings = Meetings(code, call)
        self._mine = self._meetings.mine
        self._is_checking = (call.zeros_end | call.ones_end).test("!=", 0)
        self.step = code.variable(0)

    def _share(self) -> Share:
        first, end = self._mine[Report.FIRST], self._mine[Report.END]
        return Share(self._code, self._schedule, self._call, first, end)

    def run_alone(self) -> None:
        """One thread holds all the rows, so it can look for a consensus during every step."""
        code, call, share = self._code, self._call, self._share()
        with code.when(call.loads.test("!=", 0)):
            share.load()
        sweep = Sweep(code, self._schedule, share.group, call.scratch)
        check = ConsensusCheck(sweep, self._is_checking, code.zero)
        with code.block(repeat=True) as leave_if:
            with code.when(self._is_checking):
                self._meetings.report_state(check)
                leave_if(self._meetings.is_absorbed())
            leave_if(self.step.get().test("==", call.stop))
            check.reset(code.zero)
            share.fill_ghost_rows()
            sweep.step(share.streams, check.row)
            self.step.set(self.step.get() + 1)
        with code.when(call.stores.test("!=", 0)):
            share.store()

    def run_shared(self) -> None:
        """Step with the other threads. The loop takes a turn for each way of sharing out the rows."""
        code, call, meetings, mine = self._code, self._call, self._meetings, self._mine
        shape = self._schedule.storage.shape
        must_load = code.variable(call.loads.test("!=", 0))
        with code.block(repeat=True) as finish_if:
            share = self._share()
            with code.when(must_load.get()):
                share.load()
                meetings.wait(finish_if)  # or another thread could overwrite what this one reads
            is_uneven = self._step_together(share, finish_if)
            with code.when(is_uneven | call.stores.test("!=", 0)):
                share.store()
            finish_if(~is_uneven)

            first, end = meetings.fair_share(shape.rows // band_unit(shape))
            meetings.wait(finish_if)
            mine[Report.FIRST], mine[Report.END] = first, end
            mine[Report.BUSY] = mine[Report.STEPS] = code.word(0)
            must_load.set(is_uneven)

    def _step_together(self, share: Share, finish_if: LeaveIf) -> Value:
        """Take steps until the call is done or the shares prove uneven, and return whether they did.

        The loop takes a turn for each meeting, at which the threads wait for each other twice:

            write the edges | wait | read the halos, and report | wait | take some steps
        """
        code, call, meetings, mine = self._code, self._call, self._meetings, self._mine
        sweep = Sweep(code, self._schedule, share.group, call.scratch, share.rows)
        check = ConsensusCheck(sweep, self._is_checking, code.zero)
        stops_uneven = code.variable(code.word(0).test("!=", 0))
        with code.block(repeat=True) as leave_if:
            share.store_edges()
            meetings.wait(finish_if)
            is_uneven = meetings.is_uneven()
            share.load_halos()
            with code.when(self._is_checking):
                check.reset(code.zero)
                check.every_row()
                meetings.report_state(check)
            meetings.wait(finish_if)

            with code.when(self._is_checking):
                leave_if(meetings.is_absorbed())
            steps = (call.stop - self.step.get()).at_most(call.interval)
            leave_if(steps.test("==", 0))
            stops_uneven.set(is_uneven)
            leave_if(is_uneven)

            began = code.clock()
            with code.loop(0, steps):
                share.fill_ghost_rows()
                sweep.step(share.streams, lambda _: None)
            self.step.set(self.step.get() + steps)
            mine[Report.BUSY] += (code.clock() - began).at_least(0)  # cores' clocks may differ
            mine[Report.STEPS] += steps
        return stops_uneven.get()


def emit_packed(code: Code, schedule: Schedule) -> None:
    with code.entry(PackedCall) as call:
        kernel = _Kernel(code, schedule, call)
        if schedule.storage.is_shared:
            kernel.run_shared()
        else:
            kernel.run_alone()
        code.finish(kernel.step.get())
