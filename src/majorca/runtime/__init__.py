"""This folder runs jobs. A job is any callable that takes a tick and can be pickled.

Read `workers` (threads, and what a cluster must offer too), then `dispatcher` (the one loop that hands
jobs out). `cluster/` is Dask, and `checkpoints` keeps the state of one long run.
"""
