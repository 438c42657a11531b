"""A checkpoint file is a zip of arrays and one JSON header, written whole, with nothing pickled."""

import json
import os
import time
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable, write_whole
from majorca.common.version import __version__

VERSION = 1
_SECONDS = 2


class Checkpoint:
    """A checkpoint holds the saved state of one run.

    The file of any other run is refused, and left alone.

    `identity` says what the run is, but for its seed. `is_older_name` says whether another identity,
    in a file that an earlier release wrote, stands for the same run.
    """

    def __init__(
        self,
        path: FilePath,
        kind: str,
        identity: str,
        seed: int | None,
        is_older_name: Callable[[str], bool] = lambda _: False,
    ) -> None:
        self.path, self._is_older_name = path, is_older_name
        self._identity = {
            "format": f"majorca {kind}",
            "version": VERSION,
            "release": __version__,  # releases 0.1.0 and 0.2.0 did not write this
            "task": identity,
        }
        self.header: dict[str, Any] = {}
        self.arrays: dict[str, Any] = {}
        self.seconds, self._saved = float(_SECONDS), time.monotonic()
        check_writable(path)
        if os.path.exists(path):
            with blame(path):
                self._read()
                self._check(kind, seed)
        self.seed: int | None = self.header.get("seed", seed)

    def _read(self) -> None:
        try:
            with zipfile.ZipFile(self.path) as archive:
                self.header = dict(json.loads(archive.read("header.json")))
                for name in archive.namelist():
                    if name.endswith(".npy"):
                        array = np.lib.format.read_array(archive.open(name))
                        self.arrays[name.removesuffix(".npy")] = array
        except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError, RuntimeError):
            raise MajorcaError("this is no majorca checkpoint, or it is damaged") from None

    def _check(self, kind: str, seed: int | None) -> None:
        """Refuse the file unless this same run wrote it, in a format that this release reads."""
        if self.header.get("format") != self._identity["format"]:
            raise MajorcaError(f"this is no checkpoint of majorca {kind}")
        if self.header.get("version") != VERSION:
            raise MajorcaError(
                f"this majorca reads checkpoints of version {VERSION} only: upgrade it"
            )
        if seed not in (None, self.header.get("seed")) or not self._is_of_this_run():
            raise MajorcaError(
                "this checkpoint is of a run with other arguments: repeat those arguments to "
                "resume it, or name another file to start afresh"
            )

    def _is_of_this_run(self) -> bool:
        found = str(self.header.get("task"))
        if found == self._identity["task"]:
            return True
        return "release" not in self.header and self._is_older_name(found)

    @property
    def due(self) -> bool:
        """Say whether it is time to save again."""
        return time.monotonic() > self._saved + self.seconds

    def save(self, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
        """Write the file, and put off the next save so that saving takes at most 2% of the time."""
        began = time.monotonic()
        with write_whole(self.path) as file, zipfile.ZipFile(file, "w") as archive:
            archive.writestr("header.json", json.dumps({**self._identity, **header}))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        self._saved = time.monotonic()
        self.seconds = max(_SECONDS, 50 * (self._saved - began))
