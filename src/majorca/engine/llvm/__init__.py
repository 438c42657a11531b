"""The compiled engine.

A circuit is fitted to the lattice by `lower` and `layers`, planned as one sweep by `schedule`, written
as LLVM IR by `emit/`, and made machine code by `target`. `kernels` runs and caches those stages.
`compiled` is the engine itself. It hands lattices to `sliced` or `packed`, which lay them out in
`buffers` and call a kernel with the arguments named in `signatures`.
`rings` cuts one long ring into sliced segments, and `starts/` draws starts. `gathering` moves trials
between blocks, and `counting` counts cells for a trace, with the kernel in `population`.
Once `tiers` finds that a rule has run for long, `minimise/` looks for a smaller circuit.

A vector is a few words side by side: blocks when sliced, and bands of rows when packed.
"""
