"""Taking trials through a plan.

Begin with `run`, whose `Run` is the one driver that every command uses. It gives a start its extra
planes with `preparing`, and any graph with `graphs`. It takes the steps in which no trial can end with
`repetitions`, and the rest with `last_phase`, where `compaction` gathers the trials that are left.
Both skip steps with `cycles`. `readers` and `ended` serve those who look at the cells.

`sharing` runs several plans on the same starts, `candidates` runs many tables as data, and
`outcomes` is what they give for each trial.
"""
