"""Keeps compiled kernels on disk, so that a later process need not compile them again.

An entry is a file named by its key, which is a hash of everything that shapes the machine code:

    | SHA-256 of the key and the object code | the object code |

An entry whose checksum is wrong is never run. It is compiled again, and replaced. Entries are written
under another name and then renamed, so any number of processes may share the folder. Nothing here
raises: if the folder cannot be used, kernels are simply compiled each time.
"""

import hashlib
import os
import stat
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from majorca.common.version import __version__

MOST_BYTES = 64 << 20
_VARIABLE = "MAJORCA_CACHE"
_CHECKSUM_BYTES = 32
_ENDING, _UNFINISHED = ".kernel", ".part"
# The code in these folders of the package decides what machine code a circuit becomes.
_SOURCE_FOLDERS = ("engine", "rules")

_bytes_since_trim = MOST_BYTES  # so that the first entry which a process writes trims the folder


def _usual_home() -> Path:
    if xdg := os.environ.get("XDG_CACHE_HOME"):
        return Path(xdg)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")


def _is_private(status: os.stat_result) -> bool:
    """Return whether no other user can have written a file or a folder."""
    if sys.platform == "win32":  # there, a user's own folders are private by inheritance
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _folder() -> Path | None:
    """Return the folder of entries, or None if the cache is turned off or cannot be trusted."""
    chosen = os.environ.get(_VARIABLE, "")
    if chosen.lower() in ("off", "0", "no", "false", "none"):
        return None
    try:
        folder = (Path(chosen).expanduser() if chosen else _usual_home() / "majorca") / "kernels"
        folder.mkdir(0o700, parents=True, exist_ok=True)
        return folder if _is_private(folder.stat()) else None
    except (OSError, RuntimeError):  # the second is for a user who has no home
        return None


@cache
def _source_hash() -> bytes:
    digest, package = hashlib.sha256(__version__.encode()), Path(__file__).parents[2]
    for name in _SOURCE_FOLDERS:
        for folder, subfolders, files in os.walk(package / name):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
            for file in sorted(files):
                with open(os.path.join(folder, file), "rb") as source:
                    digest.update(source.read())
    return digest.digest()


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()


def key_of(description: str) -> str:
    """Return the key of the kernel that this version of the source makes from a description."""
    return hashlib.sha256(_source_hash() + description.encode()).hexdigest()


def has(key: str) -> bool:
    folder = _folder()
    return folder is not None and os.path.exists(folder / (key + _ENDING))


def read(key: str) -> bytes | None:
    """Return a kernel's object code, or None if there is no sound entry for it."""
    if (folder := _folder()) is None:
        return None
    path = folder / (key + _ENDING)
    try:
        status = path.lstat()
        if (
            not (stat.S_ISREG(status.st_mode) and _is_private(status))
            or status.st_size > MOST_BYTES
        ):
            return None
        entry = path.read_bytes()
    except OSError:
        return None
    checksum, code = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
    if checksum != _checksum(key, code):
        return None
    with suppress(OSError):
        os.utime(path)  # so that the entries which are in use are the last to go
    return code


def write(key: str, code: bytes) -> None:
    global _bytes_since_trim
    if (folder := _folder()) is None or len(code) > MOST_BYTES // 8:
        return
    unfinished = folder / f"{key}.{os.getpid()}.{time.monotonic_ns()}{_UNFINISHED}"
    try:
        with open(unfinished, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(_checksum(key, code) + code)
        unfinished.replace(folder / (key + _ENDING))
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        return
    _bytes_since_trim += len(code)
    if _bytes_since_trim >= MOST_BYTES // 8:
        _bytes_since_trim = 0
        _trim(folder)


def _trim(folder: Path) -> None:
    """Remove the entries that were used longest ago, so as to leave room until the next trim."""
    entries = []
    with suppress(OSError), os.scandir(folder) as found:
        for entry in found:
            if entry.name.endswith((_ENDING, _UNFINISHED)):
                with suppress(OSError):  # another process may have removed it
                    status = entry.stat(follow_symlinks=False)
                    entries.append((status.st_mtime_ns, status.st_size, entry.path))
    kept = 0
    for _, size, path in sorted(entries, reverse=True):
        kept += size
        if kept > MOST_BYTES * 3 // 4:
            with suppress(OSError):
                os.remove(path)
