"""Graphs as spaces.

`graph` has `Graph`: one graph, as each node's list of neighbours. `families` has `Family`: a rule by
which graphs of any size are drawn. `given` makes a `Graph` of a user's file or object, and
`stored` keeps one in a store. `labels` matches a user's values with the nodes, by their names.
"""
