"""A claim of the paper, and how it is judged."""

from collections.abc import Iterable
from dataclasses import dataclass

HOLDS, FAILS, OPEN = "holds", "does not hold", "cannot be told at this depth"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """`verdict` is "holds", "does not hold" or "cannot be told at this depth". `key` names the claim for scripts."""

    key: str
    claim: str
    measured: str
    verdict: str


def judged(key: str, claim: str, measured: str, parts: Iterable[bool | None]) -> Claim:
    """A claim holds if all of its parts do, and falls with any one. None is a part that is undecided."""
    outcomes = list(parts)
    verdict = FAILS if False in outcomes else OPEN if None in outcomes or not outcomes else HOLDS
    return Claim(key=key, claim=claim, measured=measured, verdict=verdict)


def is_below(one: tuple[float, float], other: tuple[float, float]) -> bool | None:
    """Whether one interval lies wholly below the other (True) or wholly above it (False); None if they meet."""
    return True if one[1] < other[0] else False if one[0] > other[1] else None
