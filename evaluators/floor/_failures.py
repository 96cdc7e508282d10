"""The lightest error patterns that a decoder fails on, as far as a hunt finds them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...codes._code import Code, priors_of
from ...codes._load import CodeLike, load_code
from ...core._arrays import Array
from ...core._errors import InputError, check_integer
from ...core._files import StrPath
from ...decoding._decoder import Decoder, check_decoder, input_bounds
from ...decoding._load import DecoderLike, load_decoder
from ...executors._digest import digest
from ...executors._executor import Executor
from ...executors._open import open_run
from .._channel_choice import Numbers, Tables, channels_of
from .._channels import BinarySymmetric, Channel, CircuitNoise, Measured, told_of
from .._fer import DEFAULT_ERRORS, DEFAULT_RARE_FRAMES
from .._noise import stream
from .._point import FerPoint
from ..noise._interface import Noise
from ._groups import FailureGroup, grouped, measure_group
from ._hunt import DEPTH
from ._light import LightPatterns
from ._passes import hunt_thoroughly
from ._rare import Limit, rare_point
from ._replay import write_frames

DEFAULT_BEAM = 8000
_WIDEST_BEAM = 10**6
_SOME_RATE = 0.01  # where no point is given; it matters only to a decoder that is told the rate


@dataclass(frozen=True, kw_only=True)
class Failures:
    """`lightest` is the fewest errors of a failure that was found, among patterns of up to `weight`. Others may exist.

    `point` is the FER, if a noise level was given. `decode_flags` are those that `tbf decode` needs for saved words.
    """

    decoder: str
    lightest: int | None
    weight: int
    groups: list[FailureGroup]
    point: FerPoint | None = None
    decode_flags: str | None = None


def failures(
    code: CodeLike,
    decoder: DecoderLike,
    alpha: Numbers | None = None,
    *,
    ebn0: Numbers | None = None,
    esn0: Numbers | None = None,
    rber: Numbers | None = None,
    channel: Tables | None = None,
    noise_scale: Numbers | None = None,
    bounds: Iterable[float] | None = None,
    weight: int = DEPTH,
    beam: int = DEFAULT_BEAM,
    examples: int = 10,
    frames: int = DEFAULT_RARE_FRAMES,
    save: StrPath | None = None,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    out: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> Failures:
    """Grow error patterns up to `weight`, keeping the `beam` slowest of each, until one error past the first failure.

    At one noise level, given as to `fer`, the likeliest patterns go first, and the FER is measured with `frames`.
    `save` is a file for the examples, as words.

    >>> failures("tanner155", "gallager-b", beam=2000).groups[0].patterns
    155
    """
    code = load_code(code)
    decoder = load_decoder(decoder, code)
    check_decoder(decoder, code, all_zero=True)
    point = _one_point(
        code, alpha=alpha, ebn0=ebn0, esn0=esn0, rber=rber, channel=channel, noise_scale=noise_scale, bounds=bounds
    )
    hunted_on = point or any_channel(code, decoder)
    hunted_on.check_input(decoder)
    weight, beam = check_integer("weight", weight, 1, 100), check_integer("beam", beam, 1, _WIDEST_BEAM)
    examples, seed = check_integer("examples", examples, 0), check_integer("seed", seed, 0)
    limit = Limit(check_integer("frames", frames, 1))
    say = progress or (lambda line: None)

    identity = {"code": digest(code), "decoder": digest(decoder), "point": digest(point), "seed": seed}
    with open_run(workers, ray, out, "failures", identity, progress=progress) as executor:
        told, measured = told_of(hunted_on, decoder), None
        hunted, _ = hunt_thoroughly(executor, code, told, hunted_on, seed, say, beam=beam, depth=weight)
        if point is not None:
            measured = rare_point(executor, code, decoder, point, hunted, limit, DEFAULT_ERRORS, seed, say)
        found = described(executor, code, decoder, hunted_on, hunted.failing, measured, weight, examples, seed)
    if save is None:
        return found
    noise = hunted_on.on(code, input_bounds(decoder))
    chosen = [
        _likeliest(hunted.failing, members, noise)[:examples] for members in grouped(code, hunted.failing).values()
    ]
    errors = hunted.failing.take(np.concatenate([np.zeros(0, int), *chosen])).errors
    return replace(found, decode_flags=write_frames(save, noise.alone(*errors), decoder, code))


def described(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    channel: Channel,
    failing: LightPatterns,
    point: FerPoint | None,
    weight: int,
    examples: int,
    seed: int,
) -> Failures:
    """What a hunt on `channel` found. With a `point` on that channel, each group has its share."""
    noise, members = channel.on(code, input_bounds(decoder)), grouped(code, failing)
    tasks = [(indices, stream("group", seed, *kind)) for kind, indices in members.items()]
    results = list(executor.map(measure_group, (code, told_of(channel, decoder), channel, failing), tasks))
    whole = point and max(point.fer, math.fsum(result["rate"][0] for result in results))
    groups = []
    for ((errors, unsatisfied), indices), result in zip(members.items(), results, strict=True):
        positions, levels = failing.take(_likeliest(failing, indices, noise)[:examples]).errors
        groups.append(
            FailureGroup(
                errors=errors,
                unsatisfied=unsatisfied,
                patterns=int(result["patterns"][0]),
                examples=positions.lists(),
                levels=levels.reshape(-1, errors).tolist() if noise.level_rates.shape[1] > 1 else None,
                share=float(result["rate"][0] / whole) if whole else None,
            )
        )
    return Failures(decoder=decoder.name, lightest=failing.lightest_failure, weight=weight, groups=groups, point=point)


def _likeliest(failing: LightPatterns, indices: Array, noise: Noise) -> Array:
    return np.asarray(indices[np.argsort(-failing.take(indices).probabilities(noise), kind="stable")])


def _one_point(code: Code, **options: Any) -> Channel | None:
    if all(value is None for value in options.values()):
        return None
    channels = channels_of(code, **options)
    if len(channels) != 1:
        raise InputError(f"failures takes one noise level, not {len(channels)}")
    return channels[0]


def any_channel(code: Code, decoder: Decoder) -> Channel:
    """One on which the patterns of fewest errors are the likeliest. A soft decoder reads every bit at its top level."""
    if priors_of(code) is not None:
        return CircuitNoise.of(code)
    if bounds := input_bounds(decoder):
        return Measured(((0.0, 0.0),) * len(bounds) + ((1 - _SOME_RATE, _SOME_RATE),))
    return BinarySymmetric(_SOME_RATE)
