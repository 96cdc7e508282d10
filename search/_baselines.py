"""What a found decoder is compared with."""

from collections.abc import Callable, Sequence

from ..codes._code import Code, priors_of
from ..codes._puncturing import punctured_of
from ..decoding._cascade import Cascade
from ..decoding._decoder import Decoder, iteration_nanoseconds
from ..decoding._load import PUBLISHED, load_cascade, load_decoder
from ..decoding.rivals._strong import strong_rivals
from ..evaluators._channels import Channel, as_channel
from ..evaluators._curve import measure_curves
from ..evaluators._direct import direct_fer, pilot_frames
from ..evaluators._point import FerPoint
from ..executors._executor import Executor

ERRORS = 100  # for a FER within about 20%
_TUNING_SEED = -1  # no user's seed, so a rival is not tuned on the noise that it is scored on
_FEWEST_TO_BEAT = 4  # failures; against fewer, even a setting with none is not clearly better
_LONG_CODE = 8192  # bits; from here on, the fewest frames that a curve takes cost a rival seconds


def published_decoders(code: Code) -> list[Cascade]:
    """The paper's decoders that can decode this code, the best first. None is for circuits or punctured bits."""
    if priors_of(code) is not None or punctured_of(code):
        return []
    return [load_cascade(name, code) for name in (PUBLISHED if code.column_weights == [3] else ["parallel-bf"])]


def tuned_rivals(
    executor: Executor, code: Code, point: Channel | float, seconds: float, progress: Callable[[str], None]
) -> list[Decoder]:
    """The strong rivals for this channel, each with the best of a few settings, tried for `seconds`.

    The likeliest setting stays unless another is clearly better, and any gives way to a default that does better.
    """

    def trials(plan: list[tuple[Decoder, float]]) -> dict[Decoder, FerPoint]:
        points = measure_briefly(executor, code, plan, [channel], _TUNING_SEED, progress)
        return {decoder: measured for (decoder, _), measured in zip(plan, points, strict=True)}

    channel = as_channel(point)
    settings = strong_rivals(code, soft=channel.levels(None) != 1)
    families = {load_decoder(default): [load_decoder(name) for name in names] for default, names in settings.items()}
    tried = trials([(family[0], seconds / len(family)) for family in families.values()])
    others = []
    for default, family in families.items():
        failures = tried[family[0]].failures
        if failures >= _FEWEST_TO_BEAT:
            others += [(other, seconds / len(family)) for other in family[1:]]
        if failures and default not in family:
            others.append((default, seconds / len(family)))
    tried |= trials(others)
    return [_chosen(family, default, tried) for default, family in families.items()]


def _chosen(family: list[Decoder], default: Decoder, tried: dict[Decoder, FerPoint]) -> Decoder:
    best = min((decoder for decoder in family if decoder in tried), key=lambda decoder: tried[decoder].high)
    tuned = best if tried[best].high < tried[family[0]].fer else family[0]
    if default in tried and tried[default].fer < tried[tuned].fer and tried[default].high < tried[tuned].high:
        return default
    return tuned


def measure_briefly(
    executor: Executor,
    code: Code,
    plan: Sequence[tuple[Decoder, float]],
    channels: Sequence[Channel],
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """The points of each (decoder, seconds) in turn."""
    if code.n < _LONG_CODE:
        curves = measure_curves(executor, code, plan, channels, ERRORS, seed, progress)
        return [point for curve in curves for point in curve]

    def direct(decoder: Decoder, channel: Channel, seconds: float) -> FerPoint:
        pilot = direct_fer(executor, code, decoder, channel, pilot_frames(code.n), ERRORS, seed, progress)
        frames = int(1e9 * seconds / (max(pilot.mean_iterations, 1) * iteration_nanoseconds(decoder, code)))
        if frames <= pilot.frames or pilot.failures >= ERRORS:
            return pilot
        return direct_fer(executor, code, decoder, channel, frames, ERRORS, seed, progress)

    return [direct(decoder, channel, seconds / len(channels)) for decoder, seconds in plan for channel in channels]
