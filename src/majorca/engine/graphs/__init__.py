"""Graphs in plain Python and NumPy, which define every bit. `engine/llvm/graphs/` must equal them.

`drawing` draws a family's graphs, with the loops in `loops` and the gaps of `gaps`. `turns` says in
what order nodes are updated, and `reference` takes a step.
"""
