"""Counts the cores that this process may use: the least of its affinity, quotas and Slurm grant."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from majorca.common.errors import whole
from majorca.common.limits import MAX_THREADS

_PROC = Path("/proc/self")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        limits = [len(os.sched_getaffinity(0))]
    else:
        limits = [os.cpu_count() or 1]
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    if re.fullmatch(r"[1-9][0-9]{0,8}", granted):
        limits.append(int(granted))
    limits += [quota for folder in _cgroup_folders() if (quota := _quota(folder))]
    return min(limits)


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _quota(folder: Path) -> int | None:
    """Return a cgroup's CPU quota in cores, rounded up, or None if it has none.

    With no quota, version 2 of cgroups says "max" and version 1 says -1.
    """
    words = _read(folder / "cpu.max").split()
    if not words:
        words = [_read(folder / "cpu.cfs_quota_us"), _read(folder / "cpu.cfs_period_us")]
    try:
        quota, period = map(int, words)
    except ValueError:
        return None
    return math.ceil(quota / period) if quota > 0 and period > 0 else None


def _cgroup_folders() -> Iterator[Path]:
    """Yield the folders of our cgroup and of its ancestors, whose quotas bind us too.

    A line of `cgroup` is `ID:CONTROLLERS:GROUP`, where version 2 names no controllers.
    A line of `mountinfo` shows the groups under ROOT at MOUNT:

        33 32 0:30 ROOT MOUNT rw,relatime - cgroup cgroup rw,cpu,cpuacct
    """
    groups = {}
    for controllers, name in re.findall(r"(?m)^\d+:([^:\n]*):(.*)$", _read(_PROC / "cgroup")):
        if not controllers:
            groups["cgroup2"] = PurePosixPath(name)
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(name)
    mounts = re.findall(
        r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$", _read(_PROC / "mountinfo")
    )
    for root, mount, kind, options in mounts:
        if kind not in groups or (kind == "cgroup" and "cpu" not in options.split(",")):
            continue
        top, shown = Path(_unescape(mount)), _unescape(root)
        yield top
        if groups[kind].is_relative_to(shown):
            below = groups[kind].relative_to(shown)
            yield from (top / part for part in (below, *below.parents))


def _unescape(path: str) -> str:
    """`mountinfo` writes spaces and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda found: chr(int(found[1], 8)), path)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole("threads", threads, 1, MAX_THREADS)
    return min(usable_cores(), MAX_THREADS)
