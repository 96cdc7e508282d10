"""A cascade as one C99 file."""

from collections import Counter
from typing import NamedTuple

from ..codes._code import Code, graph_of, priors_of
from ..codes._puncturing import punctured_of, sent_length
from ..codes.circuits._model import ErrorModel, as_model
from ..core._errors import InputError
from ..decoding._cascade import Cascade, in_visiting_order
from ..decoding._decoder import check_hard_input, input_bounds
from ..executors._digest import digest
from ._families import exports_in, settings
from ._source import columns_of, fill, in_comment, listed


class _Program(NamedTuple):
    given: str
    length: str
    found: str
    found_length: str
    decode: str


_READS_WORDS = _Program("word", "TBF_SENT", "word", "TBF_N", "tbf_decode")
_READS_SYNDROMES = _Program("syndrome", "TBF_M", "correction", "TBF_N", "tbf_decode_syndrome")
_READS_EVENTS = _Program("shot", "TBF_DETECTORS", "observables", "TBF_OBSERVABLES", "tbf_decode_shot")
_SOFT_WORK_BYTES = 2  # for each variable node: its received bit and its level


def to_c(cascade: Cascade, code: Code | None, syndromes: bool = False) -> str:
    """A decoder that takes the matrix at run time and, with `code`, wrappers and a program for that code.

    The program reads words, or `syndromes`. A soft decoder has functions and a program for real samples instead. For
    a circuit, they go from detection events to observables.
    """
    is_circuit = code is not None and priors_of(code) is not None
    if code is not None and is_circuit:
        code, stages_in_order = in_visiting_order(cascade, code)
        cascade = Cascade(stages_in_order, cascade.name, bounds=cascade.bounds)
    elif cascade.prior_bounds:
        raise InputError(f"{cascade.name} takes its levels from a circuit's priors, so its C needs --code")
    if syndromes or is_circuit:
        check_hard_input(cascade, "syndromes have no levels")
    bounds = input_bounds(cascade) or ()
    reads = "soft" if bounds else "hard"
    declarations = [fill(f"{reads}.h", levels=len(bounds) + 1)]
    endings = [fill(f"{reads}.c", bounds=", ".join(map(repr, bounds)))]
    if code is not None:
        wrappers = "circuit" if is_circuit else reads
        values = _circuit_values(as_model(code, "--code")) if is_circuit else {}
        declarations.append(fill("code.h", name=in_comment(code.name), n=code.n, m=code.m, sent=sent_length(code)))
        if ranges := punctured_of(code):
            tests = (f"(size_t)(v) - {first} < {stop - first}" for first, stop in ranges)
            declarations.append(fill("punctured.h", tests=" || \\\n    ".join(tests)))
        declarations.append(fill(f"{wrappers}_code.h", **values))
        endings += [_matrix(code), fill(f"{wrappers}_code.c", **values)]
        if not bounds:
            program = _READS_EVENTS if is_circuit else _READS_SYNDROMES if syndromes else _READS_WORDS
            endings.append(fill("bits_main.c", **program._asdict()))

    families = exports_in(cascade)
    shared = dict.fromkeys(template for family in families.values() for template in family.c_templates)
    definitions = [fill(template) for template in shared]
    for kind, family in families.items():
        stages = {index: stage for index, stage in enumerate(cascade.stages) if stage.rule.kind == kind}
        rules = {index: stage.rule for index, stage in stages.items()}
        declarations.append(family.c_declarations(rules))
        definitions.append(family.c_definitions(stages, rules))

    return fill(
        "decoder.c",
        name=in_comment(cascade.name),
        guard=digest((cascade, code, syndromes))[:8].upper(),
        count=len(cascade.stages),
        node_bytes=1 + max(family.c_work_bytes[0] for family in families.values()) + _SOFT_WORK_BYTES * bool(bounds),
        check_bytes=1 + max(family.c_work_bytes[1] for family in families.values()),
        declarations="\n".join(filter(None, declarations)),
        rules="\n".join(definitions),
        stages=_stages(cascade),
        fits=" && ".join(f"tbf_{kind}_rules_fit(frame)" for kind in families),
        endings="\n".join(endings),
    )


def _stages(cascade: Cascade) -> str:
    lines = []
    before: Counter[str] = Counter()
    for index, stage in enumerate(cascade.stages):
        kind = stage.rule.kind
        entry = f"{stage.max_iterations}, {before[kind]}, tbf_start_{kind}_rule, tbf_iterate_{kind}_rule"
        lines += [f"    /* {index}: {settings(stage)} */", f"    {{{entry}}},"]
        before[kind] += 1
    return "\n".join(lines)


def _circuit_values(model: ErrorModel) -> dict[str, object]:
    rows, certain_events = model.detectors.tolist(), set(model.certain.detectors)
    arrays = {
        "rows": rows,
        "certain_events": [int(detector in certain_events) for detector in rows],
        "observed_starts": model.observables.start.tolist(),
        "observed": model.observables.qubits.tolist(),
        "certain_observables": [int(index in model.certain.observables) for index in range(model.observable_count)],
    }
    sizes = {"detectors": model.detector_count, "observables": model.observable_count}
    return {**sizes, **{key: listed(values, indent=4) for key, values in arrays.items()}}


def _matrix(code: Code) -> str:
    starts = listed(graph_of(code).column_start.tolist(), indent=4)
    checks = "\n".join(f"    {', '.join(map(str, column))}," for column in columns_of(code) if column)
    return fill("code.c", starts=starts, checks=checks)
