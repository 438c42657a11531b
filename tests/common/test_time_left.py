from types import SimpleNamespace

import pytest

from majorca.common import progress


@pytest.fixture
def told(monkeypatch, capsys):
    """The lines that are logged for reports of (seconds, fraction done)."""

    def lines(*reports):
        clock = SimpleNamespace(monotonic=lambda: 0)
        monkeypatch.setattr(progress, "time", clock)
        with progress.Progress("work", True) as bar:
            for seconds, fraction in reports:
                clock.monotonic = lambda seconds=seconds: seconds
                bar.show(fraction)
        return capsys.readouterr().err.splitlines()

    return lines


def test_start_up_does_not_count(told):
    assert told((0, 0), (60, 0), (100, 0.01), (120, 0.21)) == [
        "work: 0%, time left unknown",
        "work: 1%, time left unknown",
        "work: 21%, 0:01:19 left",
    ]


def test_resumed_work_does_not_count(told):
    assert told((0, 0.5), (10, 0.6), (20, 0.7)) == ["work: 70%, 0:00:30 left"]


def test_two_jobs_that_end_together_set_no_pace(told):
    assert told((0, 0), (14.9, 0.1), (15.1, 0.2)) == ["work: 20%, time left unknown"]


def test_a_slow_beginning_is_forgotten(told):
    assert told((0, 0), (1, 0.001), (10, 0.01), (20, 0.34)) == ["work: 34%, 0:00:20 left"]


def test_an_overrun_reads_as_done(told):
    assert told((0, 0), (20, 1.02)) == ["work: 100%, 0:00:00 left"]
