"""How a store keeps the user's own graphs, and how one is read back: `--graph STORE#DIGITS`.

Each graph is one line of the store's table `graphs`. Its `content` is an .npz file of its two arrays,
and its `names` are a JSON list.
"""

import io
import json
import os
import sqlite3
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError
from majorca.common.files import blame
from majorca.common.limits import MAX_EDGES
from majorca.spaces.graphs.graph import Graph

TABLE = """CREATE TABLE IF NOT EXISTS graphs (
    digest TEXT PRIMARY KEY, source TEXT NOT NULL, directed INTEGER NOT NULL,
    names TEXT NOT NULL, content BLOB NOT NULL)"""

_MAGIC = b"SQLite format 3\0"


def as_columns(graph: Graph) -> tuple[object, ...]:
    content = io.BytesIO()
    np.savez(content, starts=graph.starts, sources=graph.sources)
    names = json.dumps([name if isinstance(name, int) else str(name) for name in graph.nodes])
    source = graph.source.encode(errors="replace").decode()
    return graph.digest, source, graph.directed, names, content.getvalue()


def from_columns(found: Mapping[str, Any]) -> Graph:
    """Return a stored graph. The kernels trust a graph's arrays, so these are checked."""
    try:
        with np.load(io.BytesIO(found["content"])) as arrays:
            starts, sources = (arrays[name].astype(np.int32) for name in ("starts", "sources"))
        names, size = json.loads(found["names"]), len(starts) - 1
        is_sound = len(names) == size > 0 and len(sources) <= 2 * MAX_EDGES
        if is_sound and (sources.min(initial=0) >= 0 and sources.max(initial=0) < size):
            edges = Graph(starts, sources, directed=True).edges
            graph = Graph.of_edges(size, edges, bool(found["directed"]), names)
            graph.source = str(found["source"])
            if graph.digest == found["digest"]:
                return graph
    except (ValueError, TypeError, LookupError, OSError, EOFError, zipfile.BadZipFile, zlib.error):
        pass
    raise MajorcaError("the store is damaged: one of its graphs is not as it was saved")


def _is_store(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with blame(path), open(path, "rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def graph_named(text: str) -> Graph | None:
    """Return the graph that STORE or STORE#DIGITS names, or None if the text names no store."""
    path, _, digits = (text, "", "") if os.path.exists(text) else text.rpartition("#")
    if not _is_store(path):
        return None
    with blame(path), closing(sqlite3.connect(path, timeout=60)) as db:
        db.row_factory = sqlite3.Row
        try:
            has_table = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'graphs'").fetchone()
            kept = db.execute("SELECT digest, source FROM graphs").fetchall() if has_table else []
            matches = [digest for digest, _ in kept if str(digest).startswith(digits.lower())]
            if len(matches) == 1:
                query = "SELECT * FROM graphs WHERE digest = ?"
                return from_columns(db.execute(query, matches).fetchone())
        except sqlite3.Error as error:
            raise MajorcaError(f"the store cannot be read: {error}") from None
        if not kept:
            raise MajorcaError("this store keeps no graph")
        choices = ", ".join(
            f"{path}#{str(digest)[:12]} for {source}" for digest, source in kept[:9]
        )
        raise MajorcaError(f"say which of its graphs is meant: write {choices}")
