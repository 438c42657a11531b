"""This module reads versions of Dask, and words the refusal of a mix that cannot work."""

import re
from typing import Any

from majorca.common.errors import MajorcaError

# This release changed how a client greets a scheduler, and how it sends tasks.
_NEW_PROTOCOL = (2025, 4)


def version_in(report: Any) -> str:
    """Return the version of Dask in what a client, scheduler or worker says of its packages."""
    packages = report["packages"]
    return str(packages.get("distributed") or packages.get("dask") or "of an unknown version")


def own_version() -> str:
    from distributed.versions import get_versions

    return version_in(get_versions())


def mismatch(theirs: dict[str, str]) -> MajorcaError:
    """Return the error for versions that do not work together.

    `theirs` has the version of each part of the cluster, such as "the scheduler".
    """
    newest = max([own_version(), *theirs.values()], key=_release)
    return MajorcaError(
        f"{compare(theirs)}, and they do not work together: install one version for the client, "
        f'the scheduler and the workers, as with pip install "dask[distributed]=={newest}", '
        "and restart them"
    )


def _release(version: str) -> tuple[int, ...]:
    """Return the year, month and number of a version, or () if the version is unknown."""
    return tuple(map(int, re.findall("[0-9]+", version)[:3]))


def compare(theirs: dict[str, str]) -> str:
    """Return a clause that sets the client's version against those of other parts of the cluster."""
    others = " and ".join(f"{part} has Dask {version}" for part, version in theirs.items())
    return f"this client has Dask {own_version()}, but {others}"


def check_protocol(address: str, theirs: str) -> None:
    """Refuse a scheduler that is known not to understand this client, before it is sent a task."""
    releases = filter(None, map(_release, (own_version(), theirs)))
    is_new = {release >= _NEW_PROTOCOL for release in releases}
    if len(is_new) > 1:
        raise mismatch({f"the scheduler at {address}": theirs})
