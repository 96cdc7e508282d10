"""A detector error model: a row for each detector and a column for each fault, with its prior and its observables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from .._code import Code, Logicals, from_edges, graph_of


class Fault(NamedTuple):
    """What a fault flips, by Stim's numbers. Both are sorted."""

    detectors: tuple[int, ...]
    observables: tuple[int, ...]


Priors = Mapping[Fault, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class ErrorModel(Code):
    """The columns are read in the order of their detectors, and no prior is above a half.

    Row i is Stim's detector `detectors[i]`, of `detector_count`; the others tell nothing of the observables. A shot is
    what the faults flip, plus `certain`: a fault likelier than not is taken as certain, and its column as its absence.
    """

    priors: Array = field(repr=False)
    observables: Logicals = field(repr=False)
    detectors: Array = field(repr=False)
    detector_count: int
    certain: Fault = field(repr=False)
    rounds: int | None = field(default=None, compare=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ErrorModel)
            and super().__eq__(other)
            and (self.detector_count, self.certain) == (other.detector_count, other.certain)
            and np.array_equal(self.priors, other.priors)
            and np.array_equal(self.detectors, other.detectors)
            and all(map(np.array_equal, self.observables, other.observables))
        )

    __hash__ = Code.__hash__

    @property
    def observable_count(self) -> int:
        return len(self.observables.start) - 1

    @property
    def _observables(self) -> Logicals:
        return self.observables

    @property
    def _priors(self) -> Array:
        return self.priors


def as_model(code: Code, what: str) -> ErrorModel:
    """For `what`, such as an option, that applies to circuits alone."""
    if not isinstance(code, ErrorModel):
        raise InputError(f"{what}: it is for a Stim circuit or error model, and {code.name} is neither")
    return code


def rounds_of(code: Code) -> int | None:
    """A circuit's rounds of measurements, if they are known."""
    return code.rounds if isinstance(code, ErrorModel) else None


def merged(faults: Iterable[tuple[Fault, float]]) -> dict[Fault, float]:
    """Independent faults that flip the same are one, which happens if an odd number of them do."""
    priors: dict[Fault, float] = {}
    for fault, prior in faults:
        other = priors.get(fault, 0.0)
        priors[fault] = prior + other - 2 * prior * other
    return priors


def odd_ones(numbers: Iterable[int]) -> tuple[int, ...]:
    """Those that occur an odd number of times, sorted."""
    found: list[int] = []
    for number in sorted(numbers):
        if found and found[-1] == number:
            found.pop()
        else:
            found.append(number)
    return tuple(found)


def sum_of(faults: Iterable[Fault]) -> Fault:
    listed = list(faults)
    detectors = chain.from_iterable(fault.detectors for fault in listed)
    return Fault(odd_ones(detectors), odd_ones(chain.from_iterable(fault.observables for fault in listed)))


def model_of(
    priors: Priors, certain: Fault, detector_count: int, observable_count: int, name: str, rounds: int | None
) -> ErrorModel:
    faults = sorted(priors)
    columns, flipped = _entries([fault.detectors for fault in faults])
    detectors, rows = np.unique(flipped, return_inverse=True)
    matrix = graph_of(from_edges(len(detectors), len(faults), rows, columns))
    by_observable = graph_of(from_edges(len(faults), observable_count, *_entries([f.observables for f in faults])))
    return ErrorModel(
        matrix.n,
        matrix.m,
        matrix.column_start,
        matrix.checks,
        name,
        priors=np.array([priors[fault] for fault in faults]),
        observables=Logicals(by_observable.column_start.astype(np.uint32), by_observable.checks.astype(np.uint32)),
        detectors=detectors,
        detector_count=detector_count,
        certain=certain,
        rounds=rounds,
    )


def with_columns(model: ErrorModel, columns: Array) -> ErrorModel:
    """The model with its columns in this order."""
    graph, places = graph_of(model), np.argsort(columns)
    matrix = graph_of(from_edges(model.m, model.n, graph.checks, places[graph.variables]))
    observables = model.observables._replace(qubits=places[model.observables.qubits].astype(np.uint32))
    return replace(
        model,
        _column_start=matrix.column_start,
        _checks=matrix.checks,
        priors=model.priors[columns],
        observables=observables,
    )


def scaled_priors(priors: Array, scale: float) -> Array:
    """With so many times the odds."""
    return priors if scale == 1 else np.asarray(scale * priors / (1 + (scale - 1) * priors))


def faults_of(model: ErrorModel) -> list[Fault]:
    """Of each column."""
    graph = graph_of(model)
    detectors = model.detectors[graph.checks].tolist()
    observables: list[list[int]] = [[] for _ in range(model.n)]
    for observable, (first, stop) in enumerate(pairwise(model.observables.start.tolist())):
        for column in model.observables.qubits[first:stop].tolist():
            observables[column].append(observable)
    spans = pairwise(graph.column_start.tolist())
    return [Fault(tuple(detectors[a:b]), tuple(own)) for (a, b), own in zip(spans, observables, strict=True)]


def _entries(lists: list[tuple[int, ...]]) -> tuple[Array, Array]:
    """For each item of each list, the list's index and the item."""
    owners = np.repeat(np.arange(len(lists)), [len(items) for items in lists])
    return owners, np.fromiter(chain.from_iterable(lists), np.int64)
