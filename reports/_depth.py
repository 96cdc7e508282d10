"""How much work a report spends on measuring."""

from numbers import Real

from ..core._errors import InputError

RARE_DEPTH = 0.1  # below it the rare method is left out, since its least work would outweigh all the rest
_MAX_DEPTH = 1e6


def check_depth(depth: object) -> float:
    if isinstance(depth, bool) or not isinstance(depth, Real) or not 0 < float(depth) <= _MAX_DEPTH:
        raise InputError(f"depth: {depth!r} is not a number above 0 and up to {_MAX_DEPTH:,.0f}; 1 is the default")
    return float(depth)
