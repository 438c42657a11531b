"""Keeps each trial's outcome as it is counted, either in `memory` or in `files`.

Each is given the number of a row, the number of a trial, and the outcomes from that trial on.
"""
