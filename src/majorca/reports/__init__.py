"""This folder defines every kind of result. They are plain data, shown only through `views.show`.

`tally` counts outcomes, and `statistics` puts intervals around them, or `batches` if the trials are
not independent. `measurements` are what `measure` returns, and `stored` is how a store holds them.
`runs`, `traces`, `exact` and `searches` hold the results of the folders of those names, and `stacks`
holds those of many lattices.
"""
