"""`trace` shows how the mean of some expressions over an ensemble changes as a scheme runs.

Begin with `tracing`. `observables` reads the expressions, and `schedule` chooses the steps at which
to look. `summing` has the job that counts cells at those steps, and the series that adds up its sums.
"""
