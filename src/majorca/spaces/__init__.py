"""Where the cells are.

`space` has `Space`: the cells, and who neighbours whom. `arrays` decides whether something that a
user gives is a ring, a lattice, a cube or a stack of them. `graphs/` has the spaces that are no grid.
"""
