"""What each record claims, and the verdicts."""

from collections.abc import Callable, Iterator

from ...evaluators._certify import certify_on
from ...evaluators._exhaustive import orbits_of
from ...evaluators._labels import noise_axis
from ...evaluators._point import FerPoint
from ...executors._executor import Executor
from .._claim import Claim, is_below, judged
from .._curves import fer_text
from ._catalogue import Record
from ._contests import Curves, entrants

FEWEST_FAILURES = 5  # of a point that is given as an estimate
_QUICK_WEIGHT = 4  # certified below depth 1; each further error costs some thirty times as much


def too_few(point: FerPoint) -> bool:
    return point.only_bound if point.method == "rare" else point.failures < FEWEST_FAILURES


def _trusted(point: FerPoint) -> tuple[float, float]:
    """Its interval, or of an unsettled estimate only its lower bound."""
    return (point.at_least or 0, 1) if point.settled is False and point.fer else (point.low, point.high)


def sampled_claims(record: Record, curves: Curves) -> Iterator[Claim]:
    """At each claimed point: that it meets its target, and that it beats each rival."""
    own, *rivals = entrants(record)
    for channel, target in record.claimed.items():
        ours = curves[own][channel]
        place = f"at-{noise_axis([ours]).text(ours)}"
        if target is not None:
            yield judged(
                f"{own.title}-meets-target-{place}",
                f"{own.title} has a FER below {target:.1e} at {channel.label}",
                fer_text(ours, too_few),
                [is_below(_trusted(ours), (target, target))],
            )
        for rival in rivals:
            theirs = curves[rival][channel]
            beats = f"beats-{theirs.decoder.partition(':')[0]}"
            yield judged(
                # Scripts know the claims against all rivals by the code's name alone.
                f"{record.code.name}-{beats}" if record.against_all else f"{own.title}-{beats}-{place}",
                f"{own.title} beats {rival.title} at {channel.label}",
                f"{fer_text(ours, too_few)} against {fer_text(theirs, too_few)}",
                [is_below(_trusted(ours), _trusted(theirs))],
            )


def guarantee_claim(executor: Executor, record: Record, depth: float, say: Callable[[str], None]) -> Claim:
    code, decoder = record.code, record.decoder
    weight = record.guarantee if depth >= 1 else min(record.guarantee, _QUICK_WEIGHT)
    guaranteed = certify_on(executor, code, decoder, orbits_of(code, decoder), weight, 0, say).guaranteed
    if guaranteed < weight:
        holds, measured = False, f"it fails on a pattern of {guaranteed + 1}"
    elif weight < record.guarantee:
        holds, measured = None, f"certified up to {weight}; depth 1 tries the rest"
    else:
        holds, measured = True, "certified by trying them all"
    claim = f"{decoder.name} corrects every pattern of up to {record.guarantee} errors"
    return judged(f"{decoder.name}-guarantee", claim, measured, [holds])
