"""The parts of a picture of a run.

`colours` says how each cell looks, `panels` draws lattices and space-time diagrams, `charts` draws
counts against steps, and `sheets` lays them out on a page.
"""
