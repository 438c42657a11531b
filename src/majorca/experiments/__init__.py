"""Running schemes: on one lattice, and on many trials with statistics."""
