"""Read pictures that draw each cell with many pixels, perhaps with ruled lines and a margin.

`margins` finds the boxes that may hold the cells, and `spacing` finds how far apart the cells are
along one side of a box. `layout` says where the cells are, and `looking` lists the layouts that fit
a box. `ordinary` says which of them to believe, and `finding` chooses one. `picture` reads a file's
frames by cells or by pixels, and gives the advice.
"""
