"""Rules as they are published: one string, or a file of them.

`forms` reads a string as an expression of the notation, `table_files` finds such strings in a file, and
`spelling` writes a rule in each form.
"""
