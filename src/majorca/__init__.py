"""Majority cellular automata: a laboratory for the density classification problem.

The words for writing rules are in `majorca.notation`. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from majorca.errors import Interrupted, MajorcaError, MajorcaWarning

if TYPE_CHECKING:
    from majorca.catalogue import load_scheme, scheme_names
    from majorca.exact.finite import exact_performance
    from majorca.exact.limit import exact_limit
    from majorca.exact.witness import load_witness
    from majorca.experiments.measure import measure, paper
    from majorca.experiments.recording import watch
    from majorca.experiments.single import classify, run, step
    from majorca.experiments.stored import results
    from majorca.formats import load, save
    from majorca.search.run import search_rules

__version__ = "0.2.0"

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "load_scheme": "catalogue",
    "scheme_names": "catalogue",
    "measure": "experiments.measure",
    "paper": "experiments.measure",
    "classify": "experiments.single",
    "run": "experiments.single",
    "step": "experiments.single",
    "watch": "experiments.recording",
    "exact_performance": "exact.finite",
    "exact_limit": "exact.limit",
    "load_witness": "exact.witness",
    "results": "experiments.stored",
    "search_rules": "search.run",
    "load": "formats",
    "save": "formats",
}

__all__ = [
    "Interrupted",
    "MajorcaError",
    "MajorcaWarning",
    "classify",
    "exact_limit",
    "exact_performance",
    "load",
    "load_scheme",
    "load_witness",
    "measure",
    "paper",
    "results",
    "run",
    "save",
    "scheme_names",
    "search_rules",
    "step",
    "watch",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'majorca' has no attribute {name!r}")
    return getattr(import_module(f"majorca.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
