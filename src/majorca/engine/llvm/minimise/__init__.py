"""This folder finds a smaller circuit for a rule. Only the compiler sees it, so no hash changes.

`cones` finds the parts of a rule that are tables, and puts new circuits in their place. `synthesis`
builds a circuit for some tables by one strategy, and `search` tries many strategies. `estimate`
says whether the result is cheaper.
"""
