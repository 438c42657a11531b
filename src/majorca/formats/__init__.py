"""This package reads and writes lattice files, with one module for each format.

Begin with `files`, which has `load`, and `writing`, which has `save`. `packing` unpacks a file, `filler`
refuses one that is nearly all blank, and `detecting`, with `detecting_text`, finds its format.
Each reader is given the choices in `options`, and hands back the lattices that the file holds as
`frames`. `stacks` reads all of them at once, or reads them as the layers of a cube. `images` reads
pictures with the help of `pixels` and `tiffs`, and `enlarged/` finds the cells in one that is enlarged
or ruled. `advice` fits the flags that a message names to the command or the function that is reading.
"""
