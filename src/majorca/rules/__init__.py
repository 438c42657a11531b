"""Rules as Boolean circuits, and the words that build them.

Read `bits` (the values of the notation), then `rule` (a finished circuit), then `evaluation` (the one
way to run a circuit). The words are in `geometry`, `counts`, `chance`, `tables` and `tiles`;
`adders`, `diagrams` and `logic` turn them into gates. `properties` proves things of a circuit,
`choices` makes a table data, and `quirks` rebuilds the circuits of release 0.1.0.
"""
