"""Reads scheme files.

`document` checks the TOML, `definitions` evaluates its names, and `scheme_file` makes the scheme.
"""
