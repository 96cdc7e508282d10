"""The noise at which a decoder starts to work on a code."""

import math

from ..codes._code import Code
from ..decoding._decoder import Decoder
from ..evaluators._channels import Channel
from ..evaluators._direct import direct_fer
from ..executors._executor import Executor

COARSE_ALPHAS = [float(f"{digit}e-{power}") for power in range(1, 8) for digit in (5, 3, 2, 1.5, 1, 0.7)]
FINE_ALPHAS = [
    float(f"{digit}e-{power}") for power in range(1, 8) for digit in (5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.6)
]
_WORKING_FER = 0.02
_FRAMES = 1024  # about 20 failures at that FER
_GLANCE_FRAMES = 16  # enough to see that an α is hopeless, where frames are at their slowest
_BISECTION_FRAMES = 256  # the FER falls so steeply with α that 5 failures place it within a few per cent
_RESOLUTION = 1.03  # of α; on a flash code that is a factor of about 3 in FER


def first_working(executor: Executor, code: Code, decoder: Decoder, alphas: list[float]) -> float:
    """The first of the falling `alphas` at which it loses at most one frame in fifty, or else the last."""
    return next((alpha for alpha in alphas if _works(executor, code, decoder, alpha, _FRAMES)), alphas[-1])


def knee(executor: Executor, code: Code, decoder: Decoder, quietest: Channel) -> Channel:
    """The channel, `quietest` or a noisier one of its kind, on which it loses about one frame in fifty."""
    low, high = quietest.alpha, 0.5
    while high > _RESOLUTION * low:
        middle = math.sqrt(low * high)
        if _works(executor, code, decoder, quietest.noisier(middle / quietest.alpha), _BISECTION_FRAMES):
            low = middle
        else:
            high = middle
    return quietest.noisier(low / quietest.alpha)


def _works(executor: Executor, code: Code, decoder: Decoder, channel: Channel | float, frames: int) -> bool:
    def measured(frames: int) -> float:
        return direct_fer(executor, code, decoder, channel, frames, None, 0, lambda line: None).fer

    return measured(_GLANCE_FRAMES) <= 0.5 and measured(frames) <= _WORKING_FER
