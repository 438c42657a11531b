"""`measure`, `paper`, `results` and, in `scoring`, `score`.

    Row           one line that was asked for: a scheme, a size, T, conditions and a start  rows
    Campaign      all the rows of a call, each with its place in a series                   campaign
    Series        trials 0 to n, cut into jobs whose results are added in order             series
    Job           a range of those trials, as a worker gets it                              jobs
    TallySeries   the series of `measure`: the plans that share starts, each with a Tally   tallying

Read `measuring` first, and then those. `feeding` hands jobs to workers, `pacing` sizes them, and
`stopping` ends rows early. `outcomes/` keeps each trial's outcome, and `pooling` and `selecting`
read stores.
`trace` and stacks have series of their own, and are fed by the same code.
"""
