"""Windows, as its docs describe it."""

import os
import sqlite3
import warnings

import pytest

import majorca


def test_a_folder_that_only_looks_read_only_is_written(tmp_path, monkeypatch):
    real = os.stat

    def stat(path, **options):
        mode, *rest = real(path, **options)
        return os.stat_result([mode & ~0o222 if str(path) == str(tmp_path) else mode, *rest])

    monkeypatch.setattr(os, "stat", stat)
    majorca.save(tmp_path / "a.txt", [0, 1])
    assert (tmp_path / "a.txt").read_text() == "01\n"


def test_a_file_that_a_scanner_holds_is_replaced_when_it_lets_go(tmp_path, monkeypatch):
    real, refusals = os.replace, [PermissionError(13, "Access is denied")] * 3

    def replace(source, target):
        if refusals:
            raise refusals.pop()
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    majorca.save(tmp_path / "a.txt", [0, 1])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["01\n"]


def test_a_store_is_opened_by_its_path_since_a_unc_path_is_no_uri(tmp_path, monkeypatch):
    real, asked = sqlite3.connect, []
    monkeypatch.setattr(sqlite3, "connect", lambda path, **o: asked.append(path) or real(path, **o))
    majorca.measure("gkl", size=9, trials=1, store=tmp_path / "a?b#c.db")
    assert asked == [str(tmp_path / "a?b#c.db")]


def test_click_is_told_not_to_expand_patterns(monkeypatch):
    from majorca import cli

    asked = {}
    monkeypatch.setattr(cli, "app", lambda **options: asked.update(options))
    monkeypatch.setattr(cli, "stop_on_sigterm", lambda: None)
    with pytest.raises(SystemExit), warnings.catch_warnings():
        cli.main()
    assert asked["windows_expand_args"] is False
