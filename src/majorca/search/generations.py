"""The generations of a search, within its budget and across checkpoints."""

import time
from typing import Any

import numpy as np

from majorca.common.errors import Interrupted, MajorcaError
from majorca.common.progress import Progress
from majorca.engine import streams
from majorca.runtime.checkpoints import Checkpoint
from majorca.search.evolution import Strategy
from majorca.search.racing import Racer


def generator_of(seed: int, generation: int) -> np.random.Generator:
    return np.random.Generator(streams.philox(seed, streams.Purpose.SEARCH, generation + 2 << 64))


class Generations:
    """Generations so far, and a checkpoint of the last whole one."""

    def __init__(self, strategy: Strategy, seed: int, saved: Checkpoint | None) -> None:
        self.strategy, self.seed, self.saved = strategy, seed, saved
        self.header: dict[str, Any] = {
            "seed": seed,
            "generation": 0,
            "seconds": 0.0,
            "lot": 0,
            "trials": 0,
            "history": [],
        }
        if saved and saved.header:
            try:
                self.header = {
                    key: type(value)(saved.header[key]) for key, value in self.header.items()
                }
                strategy.resume(saved.arrays)
            except (KeyError, ValueError, TypeError):
                raise MajorcaError(f"{saved.path}: the checkpoint is damaged") from None
        self.whole = self.header, strategy.state
        self.began = time.monotonic() - self.header["seconds"]

    def save(self) -> None:
        if self.saved:
            self.saved.save(*self.whole)

    def go(self, workers: Any, generations: float, seconds: float, bar: Progress) -> Racer:
        def show_progress() -> bool:
            number, history = self.header["generation"], self.header["history"]
            done = max(number / max(generations, 1), (time.monotonic() - self.began) / seconds)
            best = f", best {history[-1][1]:.1%}" if history else ""
            bar.show(min(1, done), f"generation {number}{best}")
            return True

        # The search has a seed of its own, so the winner's score is on starts that it never met.
        racer = Racer(workers, int(generator_of(self.seed, -2).integers(2**63)), show_progress)
        racer.next_batch, racer.trials = self.header["lot"], self.header["trials"]
        self.save()
        try:
            while (number := self.header["generation"]) < generations and self.header[
                "seconds"
            ] < seconds:
                score = self.strategy.step(number, generator_of(self.seed, number), racer)
                self.header = self.header | {
                    "generation": number + 1,
                    "seconds": time.monotonic() - self.began,
                    "lot": racer.next_batch,
                    "trials": racer.trials,
                    "history": self.header["history"] + [(number + 1, score)] * (score is not None),
                }
                self.whole = self.header, self.strategy.state
                if self.saved and self.saved.due:
                    self.save()
        except KeyboardInterrupt:
            kept = (
                f"{self.saved.path} resumes it" if self.saved else "--checkpoint would have kept it"
            )
            raise Interrupted(
                f"stopped after {self.header['generation']} generations; {kept}"
            ) from None
        finally:
            self.save()
        return racer
