"""Writes kernels as LLVM IR.

`builder` makes emitting read like code. `sweep` emits one step, with coins from `draw` and ghost
columns from `seams`; `pieces` emits the rows of a large circuit.
`sliced_loop` and `packed_loop` repeat it, and `watch` looks for consensus.
"""
