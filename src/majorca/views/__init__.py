"""This folder shows reports as text and pictures. Begin with `show`, which is all that reports call.

`tables`, `runs` and `exact` write text, which `layout` arranges, and `exports` writes CSV and, with
`latex`, LaTeX. `figures` has what all pictures share. `plots` draws scores along the `curves` of a
sweep, and `recordings/` draws a run. `player/` is a run's page for the browser, and `traces` shows a
trace in every form.
"""
