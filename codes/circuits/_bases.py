"""Find the X and Z bases of a model's detectors from its faults alone, and split each fault into its two parts.

A Y fault flips what an X fault and a Z fault flip together. So a fault that is no such sum lies within one basis, and
these faults join the detectors of a basis up. At distance 3 they do so only in a basis with an observable, since every
detector is near a boundary. Other faults then join the rest, and keep away from the largest group while they can.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import filterfalse, takewhile

from scipy.cluster.hierarchy import DisjointSet

from ._model import Fault, Priors, merged, odd_ones


def split_into_bases(priors: Priors) -> dict[Fault, float]:
    """The faults' parts, in the bases that have an observable. Where there are no two bases, faults stay whole."""
    split = merged(pair for patch in _connected(priors) for pair in (_split(patch) or patch).items())
    observed = (basis for basis in _connected(split) if any(fault.observables for fault in basis))
    return {fault: prior for basis in observed for fault, prior in basis.items()}


def _connected(priors: Priors) -> list[dict[Fault, float]]:
    """The faults in groups that share no detector."""
    joined = DisjointSet(_detectors(priors))
    for first, other in {(fault.detectors[0], other) for fault in priors for other in fault.detectors[1:]}:
        joined.merge(first, other)
    groups: dict[int | None, dict[Fault, float]] = defaultdict(dict)
    for fault, prior in priors.items():
        groups[joined[fault.detectors[0]] if fault.detectors else None][fault] = prior
    return list(groups.values())


def _split(priors: Priors) -> dict[Fault, float] | None:
    """None unless each part of a fault is a fault too, and the heaviest faults become lighter."""
    if _greatest_weight(priors) < 2:
        return None
    observables_of = defaultdict(list)
    for fault in priors:
        observables_of[fault.detectors].append(fault.observables)

    def parts(fault: Fault, basis: set[int]) -> list[Fault] | None:
        inside = tuple(filter(basis.__contains__, fault.detectors))
        outside = tuple(filterfalse(basis.__contains__, fault.detectors))
        if not inside or not outside:
            return [fault]
        for observables in observables_of[inside]:
            if (rest := Fault(outside, odd_ones(fault.observables + observables))) in priors:
                return [Fault(inside, observables), rest]
        return None

    basis, pairs = _one_basis(priors), []
    for fault, prior in priors.items():
        if (found := parts(fault, basis)) is None:
            return None
        pairs += [(part, prior) for part in found]
    split = merged(pairs)
    return split if _greatest_weight(split) < _greatest_weight(priors) else None


def _one_basis(priors: Priors) -> set[int]:
    """One of the last two groups of detectors that are left, as the faults join them."""
    detectors = _detectors(priors)
    joined = DisjointSet(detectors)
    for first, *others in (fault.detectors for fault in _by_purity(priors, joined)):
        if joined.n_subsets - len({joined[detector] for detector in (first, *others)}) < 1:
            break  # it would leave one group
        for other in others:
            joined.merge(first, other)
    return set(joined.subset(detectors[0]))


def _by_purity(priors: Priors, joined: DisjointSet) -> Iterator[Fault]:
    """Faults that join groups, the surest to lie within one basis first, until `joined` has two groups."""
    beginning_with = defaultdict(list)
    for fault in priors:
        beginning_with[fault.detectors[0]].append(fault)

    def is_sum(fault: Fault) -> bool:
        whole = set(fault.detectors)
        return any(
            Fault(tuple(sorted(whole.difference(part.detectors))), odd_ones(fault.observables + part.observables))
            in priors
            for part in beginning_with[fault.detectors[0]]
            if whole.issuperset(part.detectors)
        )

    def joining() -> Iterator[Fault]:
        for fault in takewhile(lambda _: joined.n_subsets > 2, likeliest_first):
            if len({joined[detector] for detector in fault.detectors}) > 1:
                yield fault

    likeliest_first = sorted(priors, key=lambda fault: -priors[fault])
    yield from (fault for fault in joining() if not is_sum(fault))
    largest = max(joined.subsets(), key=len)
    yield from (fault for fault in joining() if largest.isdisjoint(fault.detectors))
    yield from joining()


def _detectors(faults: Iterable[Fault]) -> list[int]:
    return sorted({detector for fault in faults for detector in fault.detectors})


def _greatest_weight(faults: Iterable[Fault]) -> int:
    return max(len(fault.detectors) for fault in faults)
