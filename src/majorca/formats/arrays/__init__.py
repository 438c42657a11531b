"""`npy`, `npz` and `matlab` read arrays of numbers, and `axes` finds the lattices in them."""
