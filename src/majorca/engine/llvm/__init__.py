"""The compiled engine.

A circuit is fitted to the lattice by `lower` and `layers`, planned as one sweep by `schedule`, and
written as LLVM IR by `emit/`. `native` makes that machine code for a `target`, and keeps it in the
`cache` on disk. `kernels` runs those stages. Short jobs skip them all: `general` gives them one
kernel that interprets a `program`.

`compiled` is the engine itself. It hands lattices to `sliced` or `packed`, which lay them out in
`buffers` and call a kernel with the arguments named in `signatures`. `bands` shares one lattice among
as many threads as there are `free_cores`, and `rings` cuts one long ring into sliced segments.
`starts/` draws starts, `gathering` moves trials between blocks, and `counting` counts cells for a
trace, with the kernel in `population`.
`by_cell` runs the updates that no sweep can, through a table of neighbours.
Once `tiers` finds that a rule has run for long, `minimise/` looks for a smaller circuit.

A vector is a few words side by side: blocks when sliced, and bands of rows when packed.
"""
