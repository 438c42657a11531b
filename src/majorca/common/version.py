"""Workers are matched by this, so raise it with every release."""

__version__ = "0.3.0"
