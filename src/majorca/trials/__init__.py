"""Running plans on starts.

`starts` names the kinds of start and `sampling` draws them. `ensemble` runs plans on many trials, with
`settling` for the last phase, and gives `outcomes`. `course` takes one trial a step at a time.
`preparing` sets up extra planes and tiles, `rounds` runs repeated groups, `cycles` skips what recurs,
and `candidates` runs tables as data.
"""
