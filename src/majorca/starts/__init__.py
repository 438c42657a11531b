"""The lattices that trials begin with.

`base` says what a kind of start must do. The kinds are in `independent`, `counted`, `patterns` and
`given`, and `parsing` lists them and reads their names. `drawing` draws the starts of some trials,
from a source of random cells for one layout or the other: `sliced` or `packed`.
"""
