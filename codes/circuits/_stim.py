"""From Stim's circuits and error models to an `ErrorModel`, and back. Stim itself loads on first use."""

import re
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from statistics import median
from typing import Any

from ...core._errors import InputError
from ._model import ErrorModel, Fault, faults_of, merged, model_of, odd_ones, sum_of

# The circuit of the [[288, 12, 18]] code, with 18 rounds, has 5,184 detectors and about 200,000 faults.
MAX_DETECTORS = 100_000  # and as many observables
MAX_INSTRUCTIONS = 2_000_000  # of an error model, with its `repeat` blocks unrolled
MAX_TARGETS = 20_000_000  # of a circuit's gates, likewise

_SUFFIXES = (".stim", ".dem")
_HEAD = 4096  # bytes that tell a file's kind
_ERROR = r"^\s*error(?:\[.*\])?\([\d.e+-]+\) +[DL]\d"
_GATE = r"^\s*(?:QUBIT_COORDS\(|(?:[XYZ]_ERROR|DEPOLARIZE[12])\(|DETECTOR\b.*rec\[)"
_OF_A_MODEL = re.compile(r"^\s*(?:error|shift_detectors|logical_observable)\b", re.MULTILINE | re.IGNORECASE)
_ROUNDS = re.compile(r"\A# rounds: ([1-9]\d{0,8})$", re.MULTILINE)
_SINGLE_MEASUREMENTS = ("M", "MX", "MY", "MR", "MRX", "MRY")


def import_quantum(module: str, needed_for: str) -> Any:
    """Stim or sinter."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{needed_for} needs {module}; install it with: pip install 'tbfsearch[quantum]'") from None


def is_stim_object(source: object) -> bool:
    return type(source).__module__.partition(".")[0] == "stim"


def is_stim_file(path: str, data: bytes) -> bool:
    pattern = f"{_ERROR}|{_GATE}".encode()
    return path.lower().endswith(_SUFFIXES) or re.search(pattern, data[:_HEAD], re.MULTILINE) is not None


def read_stim_text(text: str, name: str, *, joint: bool) -> ErrorModel:
    """A circuit or an error model, whichever the text holds."""
    stim = import_quantum("stim", f"{name}: reading a circuit or an error model")
    kind = stim.DetectorErrorModel if _OF_A_MODEL.search(text) else stim.Circuit
    try:
        parsed = kind(text)
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: Stim cannot read it as a {kind.__name__}: {_first_line(error)}") from None
    stated = _ROUNDS.search(text)
    return read_stim(parsed, name, joint=joint, rounds=int(stated[1]) if stated else None)


def read_stim(source: Any, name: str, *, joint: bool, rounds: int | None = None) -> ErrorModel:
    """From a `stim.Circuit` or a `stim.DetectorErrorModel`."""
    from ._bases import split_into_bases

    stim = import_quantum("stim", name)
    if isinstance(source, stim.Circuit):
        source, rounds = _errors_of(source, name), rounds or _rounds(source)
    if not isinstance(source, stim.DetectorErrorModel):
        raise InputError(f"{name}: a stim.{type(source).__name__} is not a Circuit or a DetectorErrorModel")
    _check_size(name, "instructions", _unrolled_size(source, of_targets=False), MAX_INSTRUCTIONS)
    _check_counts(source, name)
    if not source.num_observables:
        raise InputError(f"{name}: has no observable, so no shot can fail; declare one with OBSERVABLE_INCLUDE, or L0")

    listed = list(_faults(source))
    certain = sum_of(fault for fault, prior in listed if prior > 0.5)
    priors = merged((fault, min(prior, 1 - prior)) for fault, prior in listed if 0 < prior < 1 and any(fault))
    if not priors:
        raise InputError(f"{name}: has no fault that is left to chance; the circuit needs noise, such as DEPOLARIZE1")
    if not joint:
        priors = split_into_bases(priors)
    if not any(fault.detectors for fault in priors) or not any(fault.observables for fault in priors):
        raise InputError(f"{name}: no detector tells of a fault that flips an observable, so nothing can be decoded")
    return model_of(priors, certain, source.num_detectors, source.num_observables, name, rounds)


def model_text(model: ErrorModel) -> str:
    """A .dem file which, read whole, gives this model again."""

    def targets(fault: Fault) -> str:
        return " ".join([*(f"D{index}" for index in fault.detectors), *(f"L{index}" for index in fault.observables)])

    lines = [f"# rounds: {model.rounds}"] if model.rounds else []
    lines += [f"error({p!r}) {targets(f)}" for f, p in zip(faults_of(model), model.priors.tolist(), strict=True)]
    if any(model.certain):
        lines.append(f"error(1) {targets(model.certain)}")
    lines += [f"detector D{model.detector_count - 1}", f"logical_observable L{model.observable_count - 1}"]
    return "\n".join(lines) + "\n"


def _errors_of(circuit: Any, name: str) -> Any:
    _check_size(name, "targets of gates", _unrolled_size(circuit, of_targets=True), MAX_TARGETS)
    _check_counts(circuit, name)
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: Stim finds no error model for it: {_first_line(error)}") from None


def _faults(errors: Any) -> Iterator[tuple[Fault, float]]:
    """Stim's own text of the errors is several times as quick to go through as its objects."""
    for line in str(errors.without_tags().flattened()).splitlines():
        if line.startswith("error("):
            prior, _, rest = line.removeprefix("error(").partition(")")
            targets = rest.split()
            detectors = [int(target[1:]) for target in targets if target[0] == "D"]
            observables = [int(target[1:]) for target in targets if target[0] == "L"]
            yield Fault(odd_ones(detectors), odd_ones(observables)), float(prior)


def _rounds(circuit: Any) -> int | None:
    """How often the check qubits are measured, if each is so once a round.

    That is so if the usual detector compares measurements no further apart than there are such qubits.
    """
    measured: Counter[int] = Counter()
    reaches = []
    for gate in circuit.flattened():
        if gate.name in _SINGLE_MEASUREMENTS:
            measured.update(target.value for target in gate.targets_copy())
        elif gate.name == "DETECTOR" and (records := [target.value for target in gate.targets_copy()]):
            reaches.append(max(records) - min(records))
    if not reaches or measured.total() != circuit.num_measurements:
        return None
    rounds = max(measured.values(), default=0)
    return rounds if rounds == 1 or median(reaches) <= sum(count == rounds for count in measured.values()) else None


def _unrolled_size(block: Any, *, of_targets: bool) -> int:
    size = 0
    for item in block:
        if hasattr(item, "repeat_count"):
            size += item.repeat_count * max(_unrolled_size(item.body_copy(), of_targets=of_targets), 1)
        else:
            size += max(len(item.targets_copy()), 1) if of_targets else 1
    return size


def _check_counts(source: Any, name: str) -> None:
    _check_size(name, "detectors", source.num_detectors, MAX_DETECTORS)
    _check_size(name, "observables", source.num_observables, MAX_DETECTORS)


def _check_size(name: str, what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{name}: has {count:,} {what} in all, which is above the limit of {limit:,}")


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]
