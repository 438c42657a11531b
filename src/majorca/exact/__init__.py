"""Analysis without sampling: a scheme as a Markov chain on the states of a small torus."""
