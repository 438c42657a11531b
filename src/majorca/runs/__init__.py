"""One lattice at a time.

`classifying` gives its verdict, with `resuming` for checkpoints. `stepping` gives its states, and
`watching` a record to draw.
"""
