"""This folder draws pictures of a run.

`colours` says how each cell looks. `panels` draws lattices and space-time diagrams, and `network`
draws small graphs. `counts` chooses what to chart, and `charts` draws it. `sheets` lays all these out
on a page, and `animation` makes a GIF of them. `bare` writes just the cells, and `terminal` plays a
run as text.
"""
