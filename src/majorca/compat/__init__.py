"""Code that exists only for the files of older releases.

Nothing knows of it but the places that open such a file: `stores/opening.py`, `runs/resuming.py` and
`search/searching.py`.

    old_circuits     the circuits, and so the hashes, that release 0.1.0 made of a scheme file
    old_hashes       finds the rows that it stored under such a hash
    old_text         the text by which it knew a scheme in a search's checkpoint
    mixed_verdicts   finds the rows in which release 0.2.0 may have mixed two verdicts
"""
