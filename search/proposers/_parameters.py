"""A space's genes as Optuna's parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.trial import BaseTrial

from ...core._arrays import Array
from ..spaces._space import RuleSpace


class Parameters:
    """A parameter has its gene's name and meaning. With `numbers_only`, a choice among names is its place in them."""

    def __init__(self, space: RuleSpace, numbers_only: bool = False) -> None:
        self._gene_values: dict[str, dict[Any, int]] = {}  # by the parameter's name and value
        for name, meanings, allowed in zip(space.names, space.meanings, space.allowed, strict=True):
            values = np.flatnonzero(allowed).tolist()
            numbered = numbers_only and isinstance(meanings[0], str)
            labels = range(len(values)) if numbered else [meanings[value] for value in values]
            self._gene_values[name] = dict(zip(labels, values, strict=True))
        self.distributions = {name: _distribution(list(values)) for name, values in self._gene_values.items()}

    def suggest(self, trial: BaseTrial) -> None:
        for name, distribution in self.distributions.items():
            if isinstance(distribution, IntDistribution):
                trial.suggest_int(name, distribution.low, distribution.high)
            else:
                trial.suggest_categorical(name, list(self._gene_values[name]))

    def genome(self, params: Mapping[str, Any]) -> Array:
        return np.array([values[params[name]] for name, values in self._gene_values.items()], np.uint8)

    def params(self, genome: Array) -> dict[str, Any]:
        return {
            name: next(label for label, value in values.items() if value == gene)
            for (name, values), gene in zip(self._gene_values.items(), genome.tolist(), strict=True)
        }


def _distribution(labels: list[Any]) -> BaseDistribution:
    return CategoricalDistribution(labels) if isinstance(labels[0], str) else IntDistribution(labels[0], labels[-1])
