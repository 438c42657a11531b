"""This folder runs schemes on the user's own lattices.

`given` reads them. `classifying` gives a verdict, with `resuming` for checkpoints, and `stacks` gives
many. `stepping` gives states, with `calls` for one quick step, and `watching` a record to draw.
`programs` gives the player a scheme as plain data, and `graphs` gives users a run's graph.
"""
