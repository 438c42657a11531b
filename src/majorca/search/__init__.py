"""Finding rules.

`searching` runs a strategy (`evolution`, `tuning`) over a space (`spaces`, `template`), and
`generations` keeps its place. Candidates are compared by `racing`.
"""
