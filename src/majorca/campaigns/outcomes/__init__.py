"""Where each trial's outcome goes as it is counted: into `memory`, or into `files`.

Each is given the number of a row, the number of a trial, and the outcomes from that trial on.
"""
