"""This folder finds rules.

`searching` runs a strategy (`evolution` with `breeding`, or `tuning`) over a search space (`spaces`
or `template`). `generations` runs the strategy's steps and saves them, `racing` compares
candidates, and `winner` writes the best one.
"""
