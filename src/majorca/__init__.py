"""Majority cellular automata: a laboratory for the density classification problem.

The words for writing rules are in `majorca.notation`. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from majorca.common.errors import Interrupted, MajorcaError, MajorcaWarning
from majorca.common.version import __version__ as __version__

if TYPE_CHECKING:
    from majorca.campaigns.measuring import measure, paper
    from majorca.campaigns.pooling import results
    from majorca.campaigns.scoring import score
    from majorca.exact.finite import exact_performance
    from majorca.exact.limit import exact_limit
    from majorca.exact.witness import load_witness
    from majorca.formats.files import load
    from majorca.formats.writing import save
    from majorca.runs.classifying import classify
    from majorca.runs.graphs import load_graph
    from majorca.runs.stepping import run, step
    from majorca.runs.watching import watch
    from majorca.schemes.loading import load_scheme, scheme_names
    from majorca.search.searching import search_rules
    from majorca.traces.tracing import trace


# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "load_scheme": "schemes.loading",
    "score": "campaigns.scoring",
    "scheme_names": "schemes.loading",
    "measure": "campaigns.measuring",
    "paper": "campaigns.measuring",
    "trace": "traces.tracing",
    "classify": "runs.classifying",
    "load_graph": "runs.graphs",
    "run": "runs.stepping",
    "step": "runs.stepping",
    "watch": "runs.watching",
    "exact_performance": "exact.finite",
    "exact_limit": "exact.limit",
    "load_witness": "exact.witness",
    "results": "campaigns.pooling",
    "search_rules": "search.searching",
    "load": "formats.files",
    "save": "formats.writing",
}

__all__ = [
    "Interrupted",
    "MajorcaError",
    "MajorcaWarning",
    "classify",
    "exact_limit",
    "exact_performance",
    "load",
    "load_graph",
    "load_scheme",
    "load_witness",
    "measure",
    "paper",
    "results",
    "run",
    "save",
    "scheme_names",
    "score",
    "search_rules",
    "step",
    "trace",
    "watch",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'majorca' has no attribute {name!r}")
    return getattr(import_module(f"majorca.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
