import json
import subprocess
import sys

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


class Cli:
    """The command line, run in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "majorca", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(command, cwd=self.folder, encoding="utf-8", **pipes, **options)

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
def cli(tmp_path):
    return Cli(tmp_path)
