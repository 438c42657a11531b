"""A search keeps its earlier champions for the final."""

import shutil

import numpy as np
import pytest

import majorca
from majorca.search import evolution

SEARCH = {"size": 21, "radius": 2, "trials": 20_000, "seed": 2}


def assert_not_clearly_worse(later, earlier):
    """Four standard errors of two scores, and of the final that chose between them."""
    final_trials = 4 * 128 * 512
    error = np.sqrt(2 * 0.25 / SEARCH["trials"] + 2 * 0.25 / final_trials)
    assert later.score.performance > earlier.score.performance - 4 * error


def test_more_generations_never_give_a_clearly_worse_winner(tmp_path):
    found = [
        majorca.search_rules("table-1d", **SEARCH, generations=n, checkpoint=tmp_path / "a")
        for n in (6, 16, 31)
    ]
    for k, later in enumerate(found):
        for earlier in found[:k]:
            assert_not_clearly_worse(later, earlier)


@pytest.mark.parametrize("room", [1, 256])
def test_a_champion_outlives_a_population_that_goes_bad(room, tmp_path, monkeypatch):
    good = majorca.search_rules("table-1d", **SEARCH, generations=16, checkpoint=tmp_path / "a")
    shutil.copy(tmp_path / "a", tmp_path / "b")
    championship = evolution.Evolution._championship

    def unlucky(self, racer, per_island, *more):
        """The population collapses, and the worst of it wins a review."""
        self.state["parents"][:] = 0
        rivals, ranking = championship(self, racer, per_island, *more)
        return rivals, ranking if per_island > 1 else ranking._replace(order=ranking.order[::-1])

    monkeypatch.setattr(evolution.Evolution, "_championship", unlucky)
    monkeypatch.setattr(evolution, "_MOST_PAST_CHAMPIONS", 2 * room)
    later = majorca.search_rules("table-1d", **SEARCH, generations=21, checkpoint=tmp_path / "b")
    assert good.score.performance > 0.6 and later.history[-1][1] < 0.55
    assert_not_clearly_worse(later, good)
