"""Proposers, the greedy selector, jobs and the run store."""

from ._optuna_objective import OptunaObjective
from ._result import SearchResult
from ._run import run_search
from .jobs._status import run_status
from .proposers._proposer import Round
from .spaces._table import Space

__all__ = ["OptunaObjective", "Round", "SearchResult", "Space", "run_search", "run_status"]
