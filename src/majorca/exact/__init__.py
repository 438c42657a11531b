"""This folder analyses a scheme without sampling, as a Markov chain on the states of a small torus.

Read `question` (what is asked), `torus` (lattices as integers), `branching` (one rule's outcomes) and
`chains` (one phase). `finite` answers for a given T, with `dense` where branches are too many. `limit`
answers for large T, with `growth` for the phases' lengths, and `witness` is its checkable evidence.
`all_states` takes the place of the chains where there is a boundary or an order.
"""
