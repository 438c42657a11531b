"""Arrays of numbers: `npy`, `npz` and `matlab` read them, and `axes` finds the lattices in them."""
