"""A circuit that takes long to compile."""

import os
import signal

import pytest
from faults import FAULTS


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("command", ["measure --trials 1000000", "classify ring.txt --scheme"])
@pytest.mark.slow
def test_a_long_compilation_is_said_and_can_be_interrupted(cli, command):
    (cli.folder / "ring.txt").write_text("011" * 49)
    process = cli.start(*command.split(), FAULTS / "large_circuit.toml")
    assert "compiling a large circuit" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
