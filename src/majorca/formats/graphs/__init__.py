"""Reads graphs from files and from Python's objects. Every reader gives a `listing`."""
