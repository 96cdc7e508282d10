"""Markov chains over the frames that reach a level."""

import numpy as np

from .._noise import stream
from ..noise._interface import Noise
from ._sample import Sample
from ._scores import Scorer

HELD_BATCHES = 4  # the chains end early when they hold so many frames
_PASSING = 0.1  # new states above the level, for each state that was planned
_LONGEST = 8  # times the planned steps
_ACCEPTED = 0.3  # of the steps; the share of bits that a step redraws is tuned for this


class Chains:
    """A step redraws a share of the bits, and is accepted if the score stays at the level.

    A state keeps its score. So a random decoder's numbers are part of the state, and each step redraws them all.
    """

    def __init__(self, scorer: Scorer, noise: Noise) -> None:
        self._scorer, self._noise = scorer, noise
        self._share = 0.5

    def run(self, seeds: Sample, level: int, steps: int, key: int) -> tuple[list[Sample], int]:
        """The states above the level, weighted by how long they lasted, and the steps taken. Seeds weigh alike.

        Where few states pass the level, those few would sire all the later ones. So the chains then go on for longer.
        """
        states = seeds.times(0.0)  # a weight counts the steps that ended in that state
        above: list[Sample] = []
        taken = passed = 0
        wanted = _PASSING * steps * len(seeds)
        while (
            taken < (_LONGEST * steps if passed < wanted else steps) and passed < HELD_BATCHES * self._noise.batch_size
        ):
            frames = self._noise.redraw(states.frames, self._share, stream(key, taken))
            scores = self._scorer(frames, stream(key, taken, "decoder"))
            accepted = scores >= level
            above.append(states.where(accepted & (states.scores > level) & (states.weights > 0)))
            states = Sample.join(
                [states.where(~accepted), Sample(frames, scores, np.zeros(len(seeds))).where(accepted)]
            )
            states = Sample(states.frames, states.scores, states.weights + 1)
            self._tune(float(accepted.mean()))
            taken, passed = taken + 1, passed + len(above[-1])
        above.append(states.where(states.scores > level))
        return [part.times(seeds.weights[0] / taken) for part in above if len(part)], taken

    def _tune(self, accepted: float) -> None:
        self._share = min(max(self._share * (1 + accepted / _ACCEPTED) / 2, 1 / self._noise.n), 1.0)
