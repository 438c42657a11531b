"""Reports as text and pictures. Begin with `show`, the door through which reports come.

Text: `tables`, `exact`, and `exports` with `latex`. Pictures: `figures` has what they share,
`plots` draws scores, and `recordings/` draws a run.
`player` is a run's page for the browser, and `traces` has a trace in every form.
"""
