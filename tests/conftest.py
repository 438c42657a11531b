import json
import os
import signal
import subprocess
import sys
import zlib
from collections import defaultdict

import pytest
from browsing import opened, tab  # noqa: F401
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

# Tests change the compiler's settings, so no kernel of theirs may outlive them.
os.environ["MAJORCA_CACHE"] = "off"

# A shell's background job ignores Ctrl-C, and so would the commands that tests must interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val):
    """Keep a file's bytes out of a test's id.

    Files such as .gz and .mat hold the time of writing, and all workers must see the same ids.
    """
    return "bytes" if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow two thirds of the cases of each sampled test."""
    cases = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sampled"):
            cases[item.function].append(item)
    for own in cases.values():
        # In the order of their parameters, every third case could always have the same value of one.
        own.sort(key=lambda item: zlib.crc32(item.name.encode()))
        for number, item in enumerate(own):
            if number % 3:
                item.add_marker(pytest.mark.slow)


class Cli:
    """The command line, run in a scratch folder."""

    def __init__(self, folder, kernels):
        self.folder, self.kernels = folder, kernels
        self.processes = []

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "majorca", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        # Commands run the compiler as it is, so they can save time by sharing their kernels.
        if os.environ.get("MAJORCA_CACHE") == "off":
            options.setdefault("env", os.environ | {"MAJORCA_CACHE": str(self.kernels)})
        process = subprocess.Popen(command, cwd=self.folder, encoding="utf-8", **pipes, **options)
        self.processes.append(process)
        return process

    def __call__(self, *arguments, stdin="", code=0, **options):
        process = self.start(*arguments, **options)
        out, self.stderr = process.communicate(stdin, timeout=200)
        assert "Traceback" not in self.stderr
        assert process.returncode == code, self.stderr
        return out

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options))

    def error(self, *arguments, **options):
        assert self(*arguments, code=2, **options) == ""
        return self.stderr


@pytest.fixture
def own_kernels(monkeypatch):
    """Give every update a kernel of its own, which small tests would otherwise never get."""
    monkeypatch.setattr("majorca.engine.llvm.general.is_quicker", lambda *_: False)


@pytest.fixture(params=["general kernel", "own kernels"])
def each_tier(request, monkeypatch):
    is_general = request.param == "general kernel"
    monkeypatch.setattr("majorca.engine.llvm.general.is_quicker", lambda *_: is_general)


@pytest.fixture
def cli(tmp_path, tmp_path_factory):
    yield (commands := Cli(tmp_path, tmp_path_factory.getbasetemp() / "kernels"))
    for process in commands.processes:  # a test that failed may have left an endless run
        process.kill()
