"""Reads a graph from the files of NumPy, SciPy, MATLAB and Excel. Nothing is unpickled."""

import io
import zipfile
from typing import Any

import numpy as np

from majorca.common.errors import MajorcaError, at, describe_count, quote
from majorca.formats import xlsx
from majorca.formats.arrays import matlab, npy, npz
from majorca.formats.graphs import forms, matrices
from majorca.formats.graphs.listing import Listing
from majorca.formats.graphs.request import Request
from majorca.formats.graphs.table import Table, is_comment, trimmed
from majorca.formats.options import damage_of
from majorca.formats.packing import ZIP_MAGIC
from majorca.formats.text.fields import Row


def _check_shape(shape: tuple[int, ...]) -> None:
    """The size needs no check, since an array is no larger than the file that holds it."""
    if min(shape) < 0:
        raise MajorcaError("the .npy header is damaged")


def _only_graph(arrays: dict[str, Any], count: int, request: Request) -> Listing:
    """Read the one array that has the shape of a graph, among the `count` things in a file."""
    fitting = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    if len(arrays) == 1:
        fitting = list(arrays)
    if len(fitting) != 1:
        found = f"several matrices ({', '.join(map(quote, fitting[:5]))})"
        raise MajorcaError(
            f"it holds {found if fitting else 'no matrix of real numbers'}: save the adjacency matrix "
            "or the edges alone, outside any struct"
        )
    if count > 1:
        request.guesses.append(
            f"of {describe_count(count, 'variable')}, only {quote(fitting[0])} was read"
        )
    array = arrays[fitting[0]]
    is_dense = isinstance(array, np.ndarray)
    return (matrices.of_array if is_dense else matrices.of_sparse)(array, request)


def _archive(data: bytes, request: Request) -> Listing:
    arrays = {}
    with damage_of("archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        npz.check_archive(archive)
        if (matrix := npz.sparse_in(archive, data, matrices.check_square)) is not None:
            arrays["matrix"] = matrix
        members = [] if arrays else archive.namelist()
        for name in members:
            with at(quote(name)):
                arrays[name.removesuffix(".npy")] = npz.member_of(archive, name, _check_shape)
    return _only_graph(arrays, len(arrays), request)


def _workbook(data: bytes, request: Request) -> Listing:
    for sheet in xlsx.sheets(data):
        if sheet.error:
            raise sheet.error
        table = Table([], "row")
        for row in trimmed(Row(k, [text.strip() for text in fields]) for k, fields in sheet.rows):
            # A cell needs no quotes, so a first cell such as #tag beside others is a name.
            if len(row.fields) == 1 and is_comment(row.fields[0]):
                table.comments.append((row.number, row.fields[0]))
            else:
                table.rows.append(row)
        if table.rows:
            request.guesses += sheet.notes
            return forms.read(table, request)
    raise MajorcaError("every sheet is empty")


def read(data: bytes, request: Request) -> Listing | None:
    """Return the listing, or None if the file has none of these formats."""
    if data.startswith(npy.MAGIC):
        return matrices.of_array(npy.read(data, _check_shape), request)
    if npz.matches(data):
        return _archive(data, request)
    if data.startswith(matlab.MAGIC) and data[126:128] in (b"IM", b"MI"):
        return _only_graph(*matlab.numeric_variables(data), request)
    if data.startswith(ZIP_MAGIC):
        return _workbook(data, request)
    return None
