"""The user's own lattices.

`classifying` gives a verdict, with `resuming` for checkpoints, and `stacks` gives many, in `batches`.
`stepping` gives states, with `calls` for one quick step, and `watching` a record to draw.
`programs` gives the player a scheme as plain data.
"""
