"""Finding rules.

`searching` runs a strategy (`evolution`, `tuning`) over a space (`spaces`, `template`), and
`generations` keeps its place. Candidates race in the `arena`, which cuts a race into `heats`.
"""
