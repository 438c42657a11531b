"""Read and write the formats of Life programs: `rle`, `macrocell`, and the plain ones in `life`.

`grids` knows the bounded grids that any of them may name.
"""
