import numpy as np
import pytest

from majorca.formats.options import Reading
from majorca.formats.text import regular


@pytest.mark.parametrize("shape", [(1, 50_000), (200, 250), (50_000, 1)])
@pytest.mark.parametrize("opening", [(0, 0), (0, 1), (1, 0)])
def test_a_first_row_of_cells_is_no_header_to_the_fast_reader(shape, opening):
    cells = np.random.default_rng(1).integers(0, 2, shape)
    cells.flat[:2] = opening
    text = "".join(",".join(map(str, row)) + "\n" for row in cells)
    assert np.array_equal(regular.read(text.encode(), Reading()), cells)
