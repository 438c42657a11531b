"""Schemes, and the forms in which users give them.

Read `phases` and `scheme`, then `plan` (a scheme on a lattice of one size). `loading` finds a
scheme by name, path or inline form, and the built-in ones are ordinary files in `catalogue/`.
`files/` reads a file with `expressions` and `dimensions`, `inline/` reads published tables, and `writer`
writes a file. `fit` matches schemes with lattices. `conditions` adds noise and the verdict by majority.
`sizing` works out chances that depend on the size. `released` gives the hashes and texts of 0.1.0.
"""
