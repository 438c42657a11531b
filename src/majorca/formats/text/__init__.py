"""Read lattices as text. The structure of a file is found first, and its meaning afterwards.

Structure: `fields` splits lines into fields, and `nested`, with `calls`, finds lists in brackets.

Plain text: `grid` tells the kinds apart, and hands `pictures` of symbols, a `table` of fields,
flattened `boards` and tables in `long_form` to their readers. `regular` is its fast path. `blocks`
finds frames, and `strays` explains what is no grid.

Tables: `words` tells cells from titles, and `columns` says which columns hold cells. A table may
instead list `pairs` of coordinates, or have a `ring_column`.

Arrays from programs: `brackets` reads nested lists, `objects` those with keys, and `prints` what a
console shows. All three make their lattices with `held`.
"""
