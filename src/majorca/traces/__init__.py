"""`trace`: how the mean of some expressions over an ensemble changes as a scheme runs.

Begin with `tracing`. `probes` reads the expressions and `moments` chooses the steps. `ensembles`
hands out jobs, in each of which `following` pauses some trials at those steps. `counting` counts
the cells of each trial, and `finishing` keeps the counts of the trials that have ended.
"""
