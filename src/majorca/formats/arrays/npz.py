"""Read and write NumPy's .npz, dense or as SciPy saves a sparse matrix. Nothing is unpickled."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from majorca.common.errors import MajorcaError, quote
from majorca.common.lattices import Cells
from majorca.formats.arrays import npy
from majorca.formats.arrays.axes import among, check_axes, set_aside
from majorca.formats.frames import Frames
from majorca.formats.options import Reading, damage_of
from majorca.formats.packing import MAX_UNPACKED, ZIP_MAGIC

_SPARSE = {"format.npy", "shape.npy", "data.npy"}
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile cannot bound the others


def matches(data: bytes) -> bool:
    """Tell whether this is a .npz. A zip archive's first entry has its name at byte 30."""
    length = int.from_bytes(data[26:28], "little")
    return data.startswith(ZIP_MAGIC) and data[30 : 30 + length].endswith(b".npy")


def dense(matrix: Any) -> NDArray[Any]:
    """Return a sparse matrix's entries, once its indices are known to lie inside it."""
    check_axes(matrix.shape)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    entries.sum_duplicates()
    small = np.isin(entries.data, (-1, 0, 1)).all()
    return np.asarray(entries.astype(np.int8 if small else np.float32).toarray())


def member_of(
    archive: zipfile.ZipFile, name: str, check_shape: npy.CheckShape = check_axes
) -> NDArray[Any]:
    with archive.open(name) as member:  # without a count, zipfile unpacks past the stated size
        return npy.read(member.read(archive.getinfo(name).file_size), check_shape)


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that may unpack to too much."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise MajorcaError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
    if any(member.compress_type not in _METHODS for member in archive.infolist()):
        raise MajorcaError("it is not compressed as NumPy does: save it with savez_compressed")


def sparse_in(archive: zipfile.ZipFile, data: bytes, check_shape: npy.CheckShape) -> Any:
    """Return the sparse matrix that SciPy saved as this archive, or None if it holds plain arrays."""
    if not set(archive.namelist()) >= _SPARSE:
        return None
    from scipy.sparse import load_npz

    for name in archive.namelist():
        with archive.open(name) as member:  # a header may claim more than there is
            np.lib.format.read_magic(member)
            shape, _, kind = np.lib.format.read_array_header_1_0(member)
            if math.prod(shape) * kind.itemsize > archive.getinfo(name).file_size:
                raise ValueError(f"{name} is cut short")
    check_shape(tuple(map(int, member_of(archive, "shape.npy"))))
    return load_npz(io.BytesIO(data))


def _arrays(data: bytes, reading: Reading) -> dict[str, NDArray[Any]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_archive(archive)
        if (matrix := sparse_in(archive, data, check_axes)) is not None:
            return {"matrix": dense(matrix)}
        arrays, refused, names = {}, {}, archive.namelist()
        for name in names:
            try:
                arrays[name.removesuffix(".npy")] = member_of(archive, name)
            except MajorcaError as error:
                if len(names) == 1:
                    raise
                refused[quote(name)] = error
        set_aside(refused, arrays, reading)
        return arrays


def split(data: bytes, reading: Reading) -> Frames:
    with damage_of("archive"):
        arrays = _arrays(data, reading)
    return among(arrays, reading)


def write(cells: Cells, file: IO[bytes]) -> None:
    buffer = io.BytesIO()  # a zip archive seeks, which a pipe cannot
    np.savez_compressed(buffer, lattice=cells)
    file.write(buffer.getbuffer())
