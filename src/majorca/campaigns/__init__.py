"""`measure`, `paper`, `results` and, in `scoring`, `score`.

    Row          one line that was asked for: a scheme, a size, T and a kind of start    rows
    Series       the plans that share starts, each with its Tally                        series
    Job          a range of one series' trials, as a worker gets it                      jobs
    Campaign     all the rows and series of a run; a row and its tally are a Measurement campaign

Read `measuring` first, then those four. `feeding` hands jobs out, `pacing` sizes them, and `stopping`
ends rows early. `outcomes/` keeps each trial's. `store` is the SQLite file and `records` its rows,
`keeping` saves to it during a run, and `pooling` reads it. `old_hashes` finds what 0.1.0 stored.
"""
