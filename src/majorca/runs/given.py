"""The lattice and the scheme that a caller gives, which decide each other's meaning."""

from typing import Any

from majorca.common.lattices import Cells, as_cells
from majorca.formats.files import as_lattice
from majorca.schemes.fit import scheme_for
from majorca.schemes.loading import SchemeLike, load_scheme
from majorca.schemes.scheme import Scheme


def lattice_and_scheme(lattice: Any, scheme: SchemeLike | None) -> tuple[Cells, Scheme]:
    """An array with three axes, or a file of several frames, is a cube if the scheme is 3D."""
    chosen = None if scheme is None else load_scheme(scheme)
    cube = chosen is not None and chosen.dimensions == 3
    cells = as_cells(as_lattice(lattice, cube=cube), cube=cube)
    return cells, scheme_for(cells, chosen)
