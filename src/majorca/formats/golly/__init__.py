"""The formats of Life programs: `rle`, `macrocell`, and the plain ones in `life`."""
