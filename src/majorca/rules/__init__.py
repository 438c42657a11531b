"""This folder holds rules as Boolean circuits, and the words that build them.

Read `bits` (the values of the notation), then `rule` (a finished circuit), then `evaluation` (the one
way to run a circuit). The words are in `geometry`, `counts`, `chance`, `tables` and `tiles`;
`adders`, `diagrams` and `logic` turn them into gates. `properties` proves things of a circuit,
`choices` makes a table data, and `deferred` puts off building a table's circuit. `expressions` reads
the notation as text, and `typos` explains what is wrong with it. `unrolling` writes a rule out
for a single cell. `neighbours` has the words that also hold on a graph, with `thresholds`, and
`on_graphs` says what a rule does at a node.
"""
