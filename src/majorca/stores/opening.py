"""Reads and merges whole stores. Only here is it known that older releases wrote them otherwise."""

import glob
import os
from collections.abc import Iterable, Mapping
from contextlib import closing

from majorca.common.files import FilePath
from majorca.compat.mixed_verdicts import with_mixed_rows_set_aside
from majorca.compat.old_hashes import with_todays_families
from majorca.plans.plan import Plan
from majorca.reports.stored import Records
from majorca.stores.database import Store


def unsaved_beside(path: FilePath) -> list[str]:
    """Return the small stores that hold counts which could not be saved while this one was locked."""
    return sorted(glob.glob(f"{glob.escape(os.fspath(path))}.{'[0-9a-f]' * 8}.unsaved"))


def _records_in(store: Store) -> Records:
    records = Records(store.rows(), store.pairs())
    return with_mixed_rows_set_aside(records) if store.found_version == 2 else records


def _read_one(path: FilePath) -> Records:
    with closing(Store(path, write=False)) as store:
        return store.patiently(lambda: _records_in(store))


def read(paths: Iterable[FilePath]) -> tuple[Records, set[str]]:
    """Return all that some stores hold, with the counts that wait beside them.

    Also return the families that an older release ran from a file that it misread.
    """
    each = [_read_one(part) for path in paths for part in (path, *unsaved_beside(path))]
    rows = [stored for part in each for stored in part.rows]
    pairs = [pair for part in each for pair in part.pairs]
    return with_todays_families(Records(rows, pairs), {})


def bring_up_to_date(store: Store, plans: Mapping[str, Plan]) -> Records:
    """Give the rows of older releases their families of today, and return what the store then holds.

    This must be done in the transaction that migrates the store, while its old version is known.
    `plans` are those that are about to be run, by their families.
    """
    found = _records_in(store)
    records, _ = with_todays_families(found, plans)
    is_renamed = any(old.family != new.family for old, new in zip(found.rows, records.rows))
    if is_renamed or store.found_version == 2:
        store.clear()
        store.put(*records)
    return records


def add_to(path: FilePath, records: Records) -> None:
    """Merge some records into a store."""

    def work() -> None:
        bring_up_to_date(store, {})
        store.put(*records)

    with closing(Store(path, write=True)) as store:
        store.patiently(work)
