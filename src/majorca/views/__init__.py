"""Reports as text and pictures. Begin with `show`, the door through which reports come.

Text: `tables`, `exact`, and `exports` with `latex`. Pictures: `figures` has what they share,
`plots` draws scores, and `animation` and `terminal` draw a run, from the parts in `recordings`.
`player` is a run's page for the browser, and `traces` has a trace in every form.
"""
