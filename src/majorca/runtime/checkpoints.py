"""Checkpoint files: a zip of arrays and one JSON header, written whole, with nothing pickled."""

import json
import os
import time
import zipfile
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.files import FilePath, blame, check_writable, write_whole

VERSION = 1
_SECONDS = 2


class Checkpoint:
    """A task says what the run is, but for its seed. A file of any other run is left alone.

    `tasks` has the name to write first, then any that an earlier release gave the same run.
    """

    def __init__(self, path: FilePath, kind: str, tasks: Iterable[str], seed: int | None) -> None:
        self._old_names = iter(tasks)
        task = next(self._old_names)
        self.path = path
        self._identity = {"format": f"majorca {kind}", "version": VERSION, "task": task}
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
                        self.arrays[name[:-4]] = np.lib.format.read_array(archive.open(name))
        except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError, RuntimeError):
            raise MajorcaError("this is no majorca checkpoint, or it is damaged") from None

    def _check(self, kind: str, seed: int | None) -> None:
        if self.header.get("format") != self._identity["format"]:
            raise MajorcaError(f"this is no checkpoint of majorca {kind}")
        if self.header.get("version") != VERSION:
            raise MajorcaError(
                f"this majorca reads checkpoints of version {VERSION} only: upgrade it"
            )
        names = chain([self._identity["task"]], self._old_names)
        if self.header.get("task") not in names or seed not in (None, self.header.get("seed")):
            raise MajorcaError(
                "this checkpoint is of a run with other arguments: give those, or another file"
            )

    @property
    def due(self) -> bool:
        return time.monotonic() > self._saved + self.seconds

    def save(self, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
        began = time.monotonic()
        with write_whole(self.path) as file, zipfile.ZipFile(file, "w") as archive:
            archive.writestr("header.json", json.dumps({**self._identity, **header}))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        self._saved = time.monotonic()
        self.seconds = max(_SECONDS, 50 * (self._saved - began))
