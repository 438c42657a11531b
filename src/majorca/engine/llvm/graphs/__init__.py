"""The compiled engine's side of graphs. It equals `engine/graphs/` bit for bit.

`running` lays out what the kernel reads, `step_loop` emits that kernel, and `hubs` its code for nodes of
any degree. `loops` calls the kernels that draw graphs, which `loop_kernels` emits.
"""
