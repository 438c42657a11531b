"""This folder draws pictures of a run.

`colours` says how each cell looks, `panels` draws lattices and space-time diagrams, `charts` draws
counts against steps, and `sheets` lays them out on a page. `animation` makes a GIF of them, and
`terminal` plays a run as text.
"""
