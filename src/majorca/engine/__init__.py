"""Stepping lattices.

Read `layout` (how lattices sit in words), `streams` and `coins` (where random bits come from), `base`
(what an engine offers) and `reference` (the plain NumPy engine). `llvm/` is the compiled engine, which
must equal it bit for bit, and `choosing` makes one of the two. `counting` counts cells for a trace.

With a boundary, an order or rewiring, steps go cell by cell. Read `passes` (the tables of neighbours),
`batches` (the random orders and rewirings) and `reference_passes`.
"""
