"""This folder holds what all the others share. Read `errors`, `shapes` and `lattices` first.

`limits`, `arguments` and `ranges` check what callers pass. `files` and `outputs` read and write safely.
`progress` and `cores` concern the terminal and the machine.
"""
