"""This folder draws starts in native code, bit for bit as `majorca.starts` draws them with NumPy.

`philox` emits the random words, `kernels` the loops that make starts of them, and `drawer` calls those.
`../population.py` uses their counter of ones to count the cells at which an observable holds.
"""
