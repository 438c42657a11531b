"""This folder reads and writes stores, the files in which `measure` keeps its counts.

`reports/stored.py` says what a store holds. `database` is the SQLite file, and `columns` is how a
record is written in it. `saving` writes during a run, and `opening` reads a store of any release.
`locks` explains one way in which SQLite fails.
"""
