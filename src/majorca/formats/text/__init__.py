"""Lattices as text: `grid` tells the kinds apart, and hands `pictures` of symbols and a `table` of
fields to their readers. `blocks` finds frames, and `brackets` reads nested lists.
"""
