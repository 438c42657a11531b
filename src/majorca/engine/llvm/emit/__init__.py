"""Writes kernels as LLVM IR.

`builder` makes emitting read like code. `sweep` emits one step, and `row` one row of it, or `pieces`
if the circuit is large. They take coins from `draw` and ghost cells from `ghosts`.
`sliced_loop` and `packed_loop` repeat the step, and `consensus` looks for uniform lattices.
`packed_loop` copies rows with `share`, and its threads work together through `meetings`.
`general_loop` is the kernel that interprets a program, and `pass_loop` the one that goes cell by cell.
They share `groups` with `sliced_loop`.
"""
