"""This folder reads and writes rules as they are published, each in one string.

`prefixes` takes a string apart, and `forms` reads it as an expression of the notation. `golly` reads
Golly's strings, with the letters of `hensel`. `spelling` writes a rule in each form.
"""
