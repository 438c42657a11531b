"""This folder defines schemes, and reads the forms in which users give them.

Read `phases` and `scheme` first. `loading` finds a scheme by name, path or inline form, and the
built-in ones are ordinary files in `catalogue/`. `files/` reads a scheme file, with the help of
`dimensions`, and `writer` writes one. `inline/` reads a published rule from one string, and
`table_files/` reads files of tables. `fit` matches schemes with lattices. On a given lattice,
`planning` works out the lengths of the phases, and `sizing` the chances that depend on the size.
"""
