"""Fill the bank, keep it within bounds, and say what its patterns are worth."""

from contextlib import closing

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._decoder import (
    OTHER_CODEWORD,
    STUCK,
    run_decoder,
)
from ...decoding._patterns import Patterns
from ...decoding.table._sliced import run_grid
from ...evaluators._exhaustive import orbits_of
from ...evaluators._strata import Rates, top_up
from ...executors._executor import Result
from .._context import Context
from .._effort import Effort, probabilities
from ..spaces._table import Space
from ._bank import Bank
from ._harvest import Crop, failing_orbits, light_weights, sample_weights

_TOO_FEW_FAILURES = 20


def capacity(context: Context) -> int:
    """The most patterns that a bank holds: a stage decodes them all in a fraction of a second."""
    return int(np.clip(6e8 / len(graph_of(context.code).checks), 20_000, 500_000))


def open_bank(context: Context, frozen: int) -> Bank:
    """A bank behind the first `frozen` stages, with the light weights in it."""
    job, state, n = context.job, context.state, context.code.n
    context.doing = "enumerating light patterns"
    enumerated = max(job.guarantee, light_weights(context.code, context.cascade(1)) if job.alphas else 0)
    ends = np.zeros((len(state.genomes) - frozen, 0), np.int16)
    bank = Bank(Patterns.of_lists([]), ends, np.zeros(0), np.zeros(n + 1), np.zeros(n + 1), frozen, enumerated, True)
    bank.drawn[0] = 1
    for weight in range(1, enumerated + 1):
        front = context.cascade(frozen)
        room = capacity(context) * (0.3 if job.alphas else 0.9)
        crop, fraction = failing_orbits(context, front, weight, room, 4 * capacity(context))
        if weight <= job.guarantee and _stop_short_of_miscorrections(context, front, crop):
            return open_bank(context, frozen)
        deposit(context, bank, crop)
        bank.drawn[weight] = orbits_of(context.code, front).count(weight) * fraction
        bank.complete &= fraction == 1
        bank.lost[weight] *= fraction  # all miscorrections are kept, whatever the fraction
    return bank


def _stop_short_of_miscorrections(context: Context, front: Cascade, crop: Crop) -> bool:
    """No later stage can mend a miscorrection, so a frozen stage must end before it makes one. Says if any was cut."""
    limits = context.state.limits
    wrong = run_decoder(front, context.code, crop.patterns.take(np.flatnonzero(crop.status == OTHER_CODEWORD)))
    safe = wrong.iterations - (np.cumsum(limits) - limits)[wrong.stage] - 1
    np.minimum.at(limits, wrong.stage[safe > 0], safe[safe > 0])
    return bool((safe > 0).any())


def rates(context: Context, bank: Bank) -> Rates:
    """The cascade's failure rate at each weight, as the bank has it. Stages were bred on it, so this flatters them."""
    failed = bank.verdicts(context.state.limits)[0] <= 0
    failures = np.bincount(bank.patterns.weights[failed], minlength=len(bank.drawn)) + bank.lost
    return Rates.of(bank.drawn, np.minimum(failures, bank.drawn), np.arange(len(bank.drawn)) <= bank.enumerated)


def missing(context: Context, bank: Bank) -> float:
    """The orbits up to the guarantee that the cascade fails on; an estimate unless the bank is complete."""
    front = context.cascade(1)
    orbits = [orbits_of(context.code, front).count(w) for w in range(context.job.guarantee + 1)]
    return float(np.rint(rates(context, bank).rate[: len(orbits)] @ orbits))


def worth(context: Context, bank: Bank) -> Array:
    """What each pattern adds to the objective, scaled so that the cascade's loss is of the order of 1."""
    job, weights = context.job, bank.patterns.weights
    required = weights <= job.guarantee
    value = np.zeros(len(bank))
    if job.alphas:
        chances = probabilities(context)
        scales = rates(context, bank).upper_bounds(chances)
        value = (chances / scales[:, None]).mean(0)[weights] / bank.drawn[weights]
    unmet = required & (bank.verdicts(context.state.limits)[0] <= 0)
    return np.asarray(value + required * bank.urgency / max(bank.urgency[unmet].sum(), 4))


def restock(context: Context, work: Effort) -> None:
    """Harvest fresh failures if the cascade has few left to learn from."""
    job, state, bank = context.job, context.state, context.state.bank
    assert bank is not None
    unmet = bank.verdicts(state.limits)[0] <= 0
    if not bank.complete and (unmet & (bank.patterns.weights <= bank.enumerated)).sum() < work.pool:
        # Only a part of the failing orbits fitted, and it is nearly used up. Look again, behind more stages.
        fraction = min(bank.drawn[w] / orbits_of(context.code, context.cascade(1)).count(w) for w in _light(bank))
        while bank.frozen < min(len(state.genomes), job.stages - 1) and len(bank) > 0.25 * capacity(context) * fraction:
            bank.freeze(state.limits[bank.frozen])
        bank = state.bank = open_bank(context, bank.frozen)
        state.best_missing = np.inf  # the earlier figure was an estimate
    if job.alphas:
        _harvest(context, bank, work)
    while len(bank) > capacity(context) and bank.frozen < len(state.genomes) - 1:
        bank.freeze(state.limits[bank.frozen])


def _light(bank: Bank) -> range:
    return range(1, bank.enumerated + 1)


def _harvest(context: Context, bank: Bank, work: Effort) -> None:
    state, chances = context.state, probabilities(context)
    context.doing = "harvesting failures"
    spent, frames = 0.0, 0
    for step in range(12):
        unmet = (bank.verdicts(state.limits)[0] <= 0) & (bank.patterns.weights > bank.enumerated)
        weights = bank.patterns.weights[unmet]
        value = chances[0, weights] / bank.drawn[weights]
        value /= max(value.max(initial=0), 1e-300)
        effective = value.sum() ** 2 / max(np.square(value).sum(), 1e-300)
        shares = rates(context, bank).shares(chances, np.ones(len(bank.drawn)))
        if effective >= 2 * work.pool or spent >= 0.8 * work.harvest or not shares.any():
            break
        if len(bank) > 2 * capacity(context):
            return
        affordable = (work.harvest - spent) * (frames / spent if frames else 0.1)
        counts = top_up(shares, bank.drawn, int(max(1024, min(affordable, bank.drawn[bank.enumerated + 1 :].sum()))))
        crop = sample_weights(context, context.cascade(bank.frozen), counts, context.key("noise", step))
        deposit(context, bank, crop)
        bank.drawn += counts
        spent += crop.iterations + len(crop.patterns) * len(bank.ends) * context.job.stage_iterations / 2 + 1
        frames += int(counts.sum())
    if (bank.verdicts(state.limits)[0] <= 0).sum() < _TOO_FEW_FAILURES and max(context.job.alphas) * state.heat < 0.5:
        state.heat *= 1.25


def deposit(context: Context, bank: Bank, crop: Crop) -> None:
    """Add what the frozen stages failed on."""
    bank.lost += np.bincount(crop.patterns.weights[crop.status == OTHER_CODEWORD], minlength=len(bank.lost))
    stuck = crop.patterns.take(np.flatnonzero(crop.status == STUCK))
    bank.add(stuck, ends_of(context, context.state.genomes[bank.frozen :], stuck))


def ends_of(context: Context, genomes: Array, patterns: Patterns) -> Array:
    """The bank's `ends` for these rules, each run to the longest limit that a stage may have."""
    job = context.job
    parts = [np.zeros((len(genomes), 0), np.int16)]
    if not len(genomes):
        return np.zeros((0, len(patterns)), np.int16)
    size = max(256, capacity(context) // (16 * len(genomes)))
    cuts = (patterns.between(at, at + size) for at in range(0, len(patterns), size))
    with closing(
        context.executor.map(_ends, (context.code, job.space, genomes, job.stage_iterations), cuts)
    ) as results:
        for result in results:
            parts.append(result["ends"])
            context.tick()
    return np.concatenate(parts, axis=1)


def _ends(code: Code, space: Space, genomes: Array, limit: int, patterns: Patterns) -> Result:
    status, iterations = run_grid(code, space._rules(genomes, limit), patterns)
    signed = np.where(status == OTHER_CODEWORD, -np.maximum(iterations, 1), iterations)
    return {"ends": np.where(status == STUCK, 0, signed).astype(np.int16)}
