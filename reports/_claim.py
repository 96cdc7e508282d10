"""A claim, how it is judged, and the result of `reproduce`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..evaluators._point import FerPoint

HOLDS, FAILS, OPEN = "holds", "does not hold", "cannot be told at this depth"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """`verdict` is "holds", "does not hold" or "cannot be told at this depth". `key` names the claim for scripts."""

    key: str
    claim: str
    measured: str
    verdict: str


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """The `path` of the page, the `points` of its figures, and the `claims` with our verdicts.

    `records` holds the same points by code, if records were asked for.
    """

    path: Path
    points: list[FerPoint]
    claims: list[Claim]
    records: dict[str, list[FerPoint]] = field(default_factory=dict)


def judged(key: str, claim: str, measured: str, parts: Iterable[bool | None]) -> Claim:
    """A claim holds if all of its parts do, and falls with any one. None is a part that is undecided."""
    outcomes = list(parts)
    verdict = FAILS if False in outcomes else OPEN if None in outcomes or not outcomes else HOLDS
    return Claim(key=key, claim=claim, measured=measured, verdict=verdict)


def is_below(one: tuple[float, float], other: tuple[float, float]) -> bool | None:
    """Whether one interval lies wholly below the other (True) or wholly above it (False); None if they meet."""
    return True if one[1] < other[0] else False if one[0] > other[1] else None
