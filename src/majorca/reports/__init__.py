"""Every kind of result. They are plain data, and show themselves through `views.show` alone.

`tally` counts outcomes and `statistics` draws intervals round them; `measurements` are what `measure`
returns. `runs`, `traces`, `exact` and `searches` hold the results of the folders of those names, and
`stacks` those of many lattices.
"""
