"""Kernels on disk: they are found again, and no bad entry or folder ever changes a result."""

import json
import os
import stat
import time

import pytest

from majorca.engine.llvm import cache, native, target

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MAJORCA_CACHE", str(tmp_path))
    return tmp_path / "kernels"


def load(number, cpu=None):
    """Load a kernel that returns a number. Return what it gives, and whether it was compiled."""
    emitted = []

    def emit():
        emitted.append(True)
        return f"define i64 @run() {{ ret i64 {number} }}"

    return native.load(("test", number), emit, cpu or target.host(), 0)(), bool(emitted)


def test_a_kernel_is_compiled_once(folder):
    assert [load(5), load(6), load(5), load(6)] == [(5, True), (6, True), (5, False), (6, False)]


def test_another_cpu_or_source_has_entries_of_its_own(folder, monkeypatch):
    load(5)
    assert load(5, target.host()._replace(features="")) == (5, True)
    monkeypatch.setattr(cache, "_source_hash", lambda: b"another version")
    assert load(5) == (5, True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry, other: b"",
        lambda entry, other: entry[:-1],
        lambda entry, other: entry + b"\0",
        lambda entry, other: entry[:100] + bytes([entry[100] ^ 1]) + entry[101:],
        lambda entry, other: other,
    ],
    ids=["empty", "cut short", "longer", "one bit", "another kernel"],
)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    load(5)
    [path] = folder.iterdir()
    load(6)
    [other] = set(folder.iterdir()) - {path}
    path.write_bytes(damage(path.read_bytes(), other.read_bytes()))
    assert [load(5), load(5)] == [(5, True), (5, False)]


def test_it_can_be_turned_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("MAJORCA_CACHE", "off")
    assert [load(5), load(5)] == [(5, True), (5, True)]
    assert not list(tmp_path.iterdir())
    monkeypatch.delenv("MAJORCA_CACHE")
    load(5)
    assert len(list((tmp_path / "majorca" / "kernels").iterdir())) == 1


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MAJORCA_CACHE", str(tmp_path / "file"))
    assert [load(5), load(5)] == [(5, True), (5, True)]


def test_a_read_only_folder_is_still_read(folder, monkeypatch):
    def refuse(*_):
        raise OSError(30, "Read-only file system")

    load(5)
    # Permissions would not stop a test that runs as root.
    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(os, "utime", refuse)
    assert [load(5), load(6), load(6)] == [(5, False), (6, True), (6, True)]


@posix_only
@pytest.mark.parametrize("shared", ["folder", "entry"])
def test_what_others_can_write_is_not_trusted(folder, shared):
    load(5)
    [path] = folder.iterdir()
    assert [stat.S_IMODE(each.stat().st_mode) for each in (folder, path)] == [0o700, 0o600]
    (folder if shared == "folder" else path).chmod(0o777)
    assert load(5) == (5, True)


def test_it_is_bounded_and_keeps_what_is_in_use(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 16_000)
    cache.write("used", b"x" * 1000)
    (folder / "notes.txt").write_text("not ours")
    for number in range(40):
        time.sleep(0.005)  # file times are coarse
        assert cache.read("used")
        cache.write(str(number), b"x" * 1000)
        assert sum(path.stat().st_size for path in folder.iterdir()) <= 16_000
    assert [cache.has("0"), cache.has("39"), (folder / "notes.txt").exists()] == [False, True, True]


def test_processes_share_it(folder, cli):
    command = ["measure", "gkl", "--trials", 300_000, "--seed", 1, "--threads", 1, "--json"]
    processes = [cli.start(*command) for _ in range(3)]
    rows = [json.loads(process.communicate(timeout=200)[0]) for process in processes]
    entries = {path: path.read_bytes() for path in folder.iterdir()}
    rows.append(cli.json(*command))
    assert len({(row["correct"], row["wrong"]) for [row] in rows}) == 1
    assert {path.suffix for path in entries} == {".kernel"}
    assert {path: path.read_bytes() for path in folder.iterdir()} == entries
