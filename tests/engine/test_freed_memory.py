import platform
import subprocess
import sys

import pytest

# It prints the pages that the last of three jobs faults in. Each job fills and frees 40 MiB.
PROGRAM = """
import resource
import numpy as np
from majorca.engine.choosing import make_engine

make_engine("compiled")
for job in range(3):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    arrays = [np.ones(1 << 20, np.uint8) for _ in range(40)]
    del arrays
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it concerns glibc alone")
def test_a_job_uses_the_memory_that_the_last_one_freed():
    faults = int(subprocess.check_output([sys.executable, "-c", PROGRAM]))
    assert faults < 1000  # fresh memory would be 10,240 pages of 4 KiB
