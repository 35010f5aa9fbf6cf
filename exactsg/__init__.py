"""Exact evolutionary graph theory: when does selection favour producers of a social good?

The names in `__all__` are the public interface; the modules beneath are not. Each name is
imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from exactsg.algebra.enclosure import Enclosure
    from exactsg.api.checks import FormulaCheck, check_formula
    from exactsg.api.closed_forms import ClosedForm, derive, derive_all, families
    from exactsg.api.fitness import fitness_effects
    from exactsg.api.fixation import Fixation, fixation
    from exactsg.api.graphs import read_graph
    from exactsg.api.replacement import ReplacementRule, wright_fisher
    from exactsg.api.results import Threshold
    from exactsg.api.thresholds import (
        critical_discount,
        critical_ratio,
        critical_ratios,
        structure_coefficient,
    )
    from exactsg.api.times import CoalescenceTimes, coalescence_times
    from exactsg.api.welfare import Welfare, welfare
    from exactsg.census.run import run_census
    from exactsg.census.summary import Census
    from exactsg.errors import ExactsgError, InputError, LimitError
    from exactsg.paper.ledger import verify
    from exactsg.report.plots import plot
    from exactsg.report.writeup import write_derivation

_HOMES = {
    "algebra.enclosure": "Enclosure",
    "census.run": "run_census",
    "census.summary": "Census",
    "errors": "ExactsgError InputError LimitError",
    "paper.ledger": "verify",
    "report.plots": "plot",
    "report.writeup": "write_derivation",
    "api.fixation": "Fixation fixation",
    "api.closed_forms": "ClosedForm derive derive_all families",
    "api.fitness": "fitness_effects",
    "api.checks": "FormulaCheck check_formula",
    "api.replacement": "ReplacementRule wright_fisher",
    "api.results": "Threshold",
    "api.thresholds": "critical_discount critical_ratio critical_ratios structure_coefficient",
    "api.times": "CoalescenceTimes coalescence_times",
    "api.welfare": "Welfare welfare",
    "api.graphs": "read_graph",
}

__all__ = [
    "Census",
    "ClosedForm",
    "CoalescenceTimes",
    "Enclosure",
    "ExactsgError",
    "Fixation",
    "FormulaCheck",
    "InputError",
    "LimitError",
    "ReplacementRule",
    "Threshold",
    "Welfare",
    "check_formula",
    "coalescence_times",
    "critical_discount",
    "critical_ratio",
    "critical_ratios",
    "derive",
    "derive_all",
    "families",
    "fitness_effects",
    "fixation",
    "plot",
    "read_graph",
    "run_census",
    "structure_coefficient",
    "verify",
    "welfare",
    "wright_fisher",
    "write_derivation",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
