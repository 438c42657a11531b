"""Reads graphs from files and from Python's objects.

Begin with `listing`, which is what every reader gives. Each is handed a `request`, which holds the
user's choices and collects the guesses. `files` finds a file's format, and `objects` an object's kind.

All readers end in the same steps: `names` puts the nodes in order, `edges` deals with weights and
directions, and `matrices` turns an array into edges.

Text and sheets become a `table` of fields, and so do the lists in brackets that `printed` reads.
`forms` decides what the table is. A matrix goes to `matrix_tables`, and lists of neighbours to
`adjacency`. For a list of edges, `headers` finds the header, `columns` says what its names mean, and
`edge_tables` reads the rows. `sizes` checks them against any size that the file gives, and `doubts`
refuses what only looks like edges. `regular` is the fast path for long lists of numbers.

The other formats have a module each: `market`, `gml`, `graphml` and `pajek`. `binary` reads the files of
NumPy, MATLAB and Excel, and `frames` reads the tables of pandas.
"""
