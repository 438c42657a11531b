"""Finds a smaller circuit for the same rule. Only the compiler sees it, so no hash changes.

`cones` finds the parts of a rule that are tables, and puts new circuits in their place. `synthesis`
builds a circuit for some tables by one plan, and `search` tries many plans. `estimate` says
whether the result is cheaper.
"""
