"""Runs the generations of a search, within its budget and across checkpoints."""

import time
from functools import partial
from typing import Any

import numpy as np

from majorca.common.errors import Interrupted, MajorcaError
from majorca.common.files import FilePath
from majorca.common.progress import Progress
from majorca.engine import streams
from majorca.runtime.checkpoints import Checkpoint
from majorca.search.evolution import Strategy
from majorca.search.racing import Racer

# These stand in for a generation's number, for the draws that belong to no generation.
BEFORE_THE_FIRST = -1
_SEED_OF_RACES = -2


def generator_of(seed: int, generation: int) -> np.random.Generator:
    """Return a generation's own random numbers, so that a resumed search draws the same ones."""
    position = (generation + 2) << 64
    return np.random.Generator(streams.philox(seed, streams.Purpose.SEARCH, position))


class Generations:
    """Runs a strategy one generation at a time, and saves the last one that was completed.

    `header` says how far the search has come. Its keys are those of the checkpoint file.
    """

    def __init__(self, strategy: Strategy, seed: int, saved: Checkpoint | None) -> None:
        self.strategy, self.seed, self.saved = strategy, seed, saved
        self.header: dict[str, Any] = {
            "seed": seed,
            "generation": 0,
            "seconds": 0.0,
            "lot": 0,  # the first batch of trials that no race has used
            "trials": 0,
            "history": [],
        }
        if saved and saved.header:
            self._resume(saved)
        self._last_complete = self.header, strategy.state
        self._began = time.monotonic() - self.header["seconds"]

    @property
    def completed(self) -> int:
        return int(self.header["generation"])

    def run(self, workers: Any, generations: float, seconds: float, bar: Progress) -> Racer:
        """Run until either limit is reached, and return the racer for the strategy's last race."""
        # The races have a seed of their own, so the winner's score is on starts that it never met.
        races_seed = int(generator_of(self.seed, _SEED_OF_RACES).integers(2**63))
        racer = Racer(workers, races_seed, partial(self._show_progress, bar, generations, seconds))
        racer.next_batch, racer.trials = self.header["lot"], self.header["trials"]
        self._save()
        try:
            while self.completed < generations and self.header["seconds"] < seconds:
                self._run_one(racer)
                if self.saved and self.saved.due:
                    self._save()
        except KeyboardInterrupt:
            advice = resuming_advice(self.saved.path if self.saved else None)
            raise Interrupted(f"stopped after {self.completed} generations; {advice}") from None
        finally:
            self._save()
        return racer

    def _run_one(self, racer: Racer) -> None:
        number = self.completed
        score = self.strategy.step(number, generator_of(self.seed, number), racer)
        self.header = self.header | {
            "generation": number + 1,
            "seconds": time.monotonic() - self._began,
            "lot": racer.next_batch,
            "trials": racer.trials,
            "history": [*self.header["history"], (number + 1, score)],
        }
        self._last_complete = self.header, self.strategy.state

    def _show_progress(self, bar: Progress, generations: float, seconds: float) -> bool:
        """Show the share of the nearer limit that is used, and return True so that the race goes on."""
        share_of_generations = self.completed / max(generations, 1)
        share_of_time = (time.monotonic() - self._began) / seconds
        note = f"generation {self.completed}"
        if self.header["history"]:
            _, best = self.header["history"][-1]
            note += f", best {best:.1%}"
        bar.show(min(1, max(share_of_generations, share_of_time)), note)
        return True

    def _resume(self, saved: Checkpoint) -> None:
        try:
            self.header = {
                key: type(value)(saved.header[key]) for key, value in self.header.items()
            }
            self.strategy.resume(saved.arrays)
        except (KeyError, ValueError, TypeError):
            raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None

    def _save(self) -> None:
        if self.saved:
            self.saved.save(*self._last_complete)


def resuming_advice(checkpoint: FilePath | None) -> str:
    """Return the clause that tells the user whether a stopped search can go on."""
    return f"{checkpoint} resumes it" if checkpoint else "--checkpoint would have kept it"
