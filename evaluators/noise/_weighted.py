"""A sample of frames with real weights, in which the frames that decoders fail on are common."""

import math
from typing import NamedTuple

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._portable import elementwise
from ...decoding._reads import Frames, join_reads
from .._channels import Bounds, Channel
from .._noise import stream

_POINTS = 5  # each has a standard deviation more errors in a frame than the last


class WeightedFrames(NamedTuple):
    """In random order. The weighted mean over any first part estimates the mean over the channel's frames."""

    frames: Frames
    weights: Array


def importance_sample(code: Code, channel: Channel, bounds: Bounds | None, count: int, key: int) -> WeightedFrames:
    """Frames from the channel and from noisier ones alike. A weight is a ratio of likelihoods, with a mean of 1."""
    step = 1 + 1 / math.sqrt(channel.on(code, bounds).mean_errors)
    noises = [channel.noisier(step**point).on(code, bounds) for point in range(_POINTS)]
    each = math.ceil(count / _POINTS)
    drawn = join_reads([noise.draw(each, stream(key, point)) for point, noise in enumerate(noises)])
    frames = drawn.take(np.random.default_rng(key).permutation(len(drawn))[:count])
    logs = np.array([noise.log_likelihoods(frames) for noise in noises])
    likelihoods = elementwise(math.exp, logs - logs.max(axis=0))
    return WeightedFrames(frames, likelihoods[0] / likelihoods.mean(axis=0))
