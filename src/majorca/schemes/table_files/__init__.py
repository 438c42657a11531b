"""Read files of rule tables. Every field of a file is given a role, or the file is refused.

`request` takes apart what the user typed, such as `moore:rules.csv:column=best`. `reading` then runs
these steps:

1. `structure` turns the file into a `grid` of fields, through `lines` for text and `documents` for
   JSON and other brackets. `headings` takes the titles and the header off it, and `keys` the keys.
2. `truth` reads the grid if it is a truth table, with the cells in their `places`.
3. Otherwise `joining` joins the fields that are parts of one table, and `columns` finds the column
   of tables and the column of names.
4. `forms` makes an inline form of each table, from the user's prefixes and the file's `settings`.

`values` says what a field can be, and `words` what a heading or a key means.
"""
