"""The Optuna sampler for one round: a built-in one by its name, or the user's own."""

import copy
import threading

import optuna
from optuna.samplers import BaseSampler, CmaEsSampler, NSGAIISampler, TPESampler

from ._parameters import Parameters
from ._proposer import Round

_WARM_START_TRIALS = 10  # CMA-ES starts amid the best tenth of those that it is given


def is_sampler(value: object) -> bool:
    return isinstance(value, BaseSampler)


def make_sampler(given: object, round: Round, population: int, seed: int) -> BaseSampler:
    """A sampler serves one study, so the user's own is copied."""
    if given == "tpe":
        return TPESampler(seed=seed, multivariate=True, constant_liar=True)
    if given == "nsga2":
        return NSGAIISampler(seed=seed, population_size=population)
    if given == "cmaes":
        return _cmaes(round, seed)
    sampler = given() if callable(given) else _copied(given)
    assert isinstance(sampler, BaseSampler)
    return sampler


def _copied(sampler: object) -> object:
    """Optuna's genetic samplers hold a lock, which cannot be copied. The copy gets a new one."""
    locks = [value for value in vars(sampler).values() if isinstance(value, type(threading.Lock()))]
    return copy.deepcopy(sampler, {id(lock): threading.Lock() for lock in locks})


def _cmaes(round: Round, seed: int) -> CmaEsSampler:
    """It starts at the first parent. In the middle of the ranges, where it would otherwise, no rule decodes."""
    parameters = Parameters(round.space, numbers_only=True)
    params = parameters.params(round.parents[0])
    start = optuna.create_trial(params=params, distributions=parameters.distributions, value=0)
    return CmaEsSampler(seed=seed, source_trials=[start] * _WARM_START_TRIALS)
