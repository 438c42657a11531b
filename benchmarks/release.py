"""Release 0.2.0 as a peer, unpacked from this repository's history."""

import io
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

from harness import HERE, SCRATCH, Unavailable, timed

COMMIT = "83f5654"


@cache
def source() -> Path:
    """The folder to put on PYTHONPATH."""
    command = ["git", "archive", "--format=zip", COMMIT, "src"]
    try:
        archive = subprocess.run(command, cwd=HERE.parent, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(f"needs git, and a clone that holds commit {COMMIT}") from None
    zipfile.ZipFile(io.BytesIO(archive)).extractall(Path(SCRATCH.name, "release"))
    folder = Path(SCRATCH.name, "release", "src")
    timed(sys.executable, "-m", "compileall", "-q", folder)  # as installing it would
    found = timed(sys.executable, "-c", "import majorca; print(majorca.__file__)", source=folder)
    if not Path(found.out.strip()).is_relative_to(folder):
        raise Unavailable("the installed majorca hides the release on PYTHONPATH")
    return folder
