"""Lattice files, one module a format.

Begin with `files`, which has `load` and `save`; `packing` unpacks a file and `detecting` finds its
format. Each reader is given the
choices in `options`, and hands back the lattices that the file holds as `frames`.
`stacks` reads and writes all of them at once, or reads them as the layers of a cube.
`advice` fits the flags that a message names to the command or the function that is reading.
"""
