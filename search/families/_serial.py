"""Serial rules in a job."""

from dataclasses import replace

from ...codes._code import Code
from ...codes.circuits._model import as_model
from ...core._errors import InputError
from ...decoding._load import load_decoder
from ...decoding._prior_levels import relative_llrs
from ...decoding._reads import MAX_LEVELS, check_bounds, check_prior_bounds
from ...decoding.rivals._strong import strong_rivals
from ...evaluators._channels import BinarySymmetric
from ...executors._executor import Executor
from .._checks import integer, listed
from .._knee import knee
from ..spaces._prior_bounds import choose_prior_bounds
from ..spaces._serial import serial_space
from ..spaces._serial_circuit import circuit_space
from ..spaces._space import RuleSpace
from ._family import COLUMN_GROUPS, Family, Wanted

_DEFAULT_BITS = 3
_MAX_LAG = 64
_LEAST_ALPHA = 1e-7
_REACH = 0.8  # of the α at which layered min-sum starts to work: in the waterfall of a good serial rule


def _space(wanted: Wanted) -> RuleSpace:
    if "prior_bounds" in wanted.rule:
        raise InputError(f"rule.prior_bounds: is for circuits, and {wanted.code.name} is none")
    return serial_space(
        wanted.code,
        bits=wanted.rule.get("bits", _DEFAULT_BITS),
        column_groups=wanted.column_groups,
        bounds=wanted.bounds,
        lag=wanted.rule.get("lag", 0),
    )


def _circuit_space(wanted: Wanted) -> RuleSpace:
    model, rule = as_model(wanted.code, "rule.prior_bounds"), wanted.rule
    for key in sorted(rule.keys() & {"bounds", "column_groups", "lag"}):
        raise InputError(f"rule.{key}: is not for a circuit, which {model.name} is")
    if "prior_bounds" not in rule:
        bounds = choose_prior_bounds(relative_llrs(model.priors), rule.get("levels"))
    else:
        bounds = tuple(rule["prior_bounds"])
        if rule.get("levels", len(bounds) + 1) != len(bounds) + 1:
            raise InputError(f"rule.levels: {rule['levels']}, but rule.prior_bounds make {len(bounds) + 1}")
    return circuit_space(model, bits=rule.get("bits", _DEFAULT_BITS), prior_bounds=bounds)


def _default_alpha(executor: Executor, code: Code) -> float:
    min_sum = load_decoder(strong_rivals(code)["layered-min-sum"][0])
    return float(f"{_REACH * knee(executor, code, min_sum, BinarySymmetric(_LEAST_ALPHA)).alpha:.2g}")


_ON_CODES = Family(
    kind="serial",
    keys={
        "bits": integer(2, 4),
        "column_groups": COLUMN_GROUPS,
        "lag": integer(0, _MAX_LAG),
        "levels": integer(2, MAX_LEVELS),
        "bounds": lambda key, value: list(check_bounds(key, listed(value))),
        "prior_bounds": lambda key, value: list(check_prior_bounds(key, listed(value))),
    },
    stages=5,
    stage_iterations=60,
    space=_space,
    default_alpha=_default_alpha,
    takes_punctured=True,
)
# A shot gets stuck in several places at once. A long stage frees them one by one; a new start must avoid them all.
_ON_CIRCUITS = replace(_ON_CODES, stages=8, stage_iterations=120, first_iterations=30, space=_circuit_space)
SERIAL = replace(_ON_CODES, on_circuits=_ON_CIRCUITS)
