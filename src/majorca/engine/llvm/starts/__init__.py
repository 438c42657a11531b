"""Starts drawn in native code, bit for bit as `trials/sampling.py` draws them with NumPy.

`philox` emits the random words, `kernels` the loops that make starts of them, and `drawer` calls those.
`census` builds on their counter of ones, to count the cells at which a trace's expressions hold.
"""
