"""The releases' seeded results on each tier of kernel, with the cache empty, full and damaged."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

# Every case takes two minutes in all, so the test takes a sample unless it is told otherwise.
STRIDE = os.environ.get("MAJORCA_TEST_STRIDE", "5")
# A new process for each pass, since a process keeps the kernels that it has loaded.
PROGRAM = """
import sys, warnings
from majorca.engine.llvm import general, native
from release.test_release import CASES, SEEDED, SLOW

warnings.simplefilter("ignore")
general.is_quicker = lambda *_: sys.argv[1] == "general"
compiled, parse = [], native._module
native._module = lambda *arguments: compiled.append(1) or parse(*arguments)
for name in [name for name in SEEDED if name not in SLOW][:: int(sys.argv[2])]:
    assert CASES[name]() == SEEDED[name], name
print(len(compiled))
"""


@pytest.mark.slow
@pytest.mark.parametrize("tier", ["general", "own"])
def test_seeds_keep_their_results_whatever_the_cache_holds(tier, tmp_path):
    def kernels_compiled():
        environment = os.environ | {"MAJORCA_CACHE": str(tmp_path)}
        command, tests = [sys.executable, "-c", PROGRAM, tier, STRIDE], Path(__file__).parents[1]
        return int(subprocess.check_output(command, cwd=tests, env=environment))

    with_none, with_all = kernels_compiled(), kernels_compiled()
    for number, path in enumerate(sorted((tmp_path / "kernels").iterdir())):
        entry = bytearray(path.read_bytes())
        entry[number * 997 % len(entry)] ^= 1
        path.write_bytes(entry)
    assert with_all < with_none / 10
    assert kernels_compiled() > with_none * 0.9
