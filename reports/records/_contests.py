"""Which decoders meet on which code."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...codes._code import Code
from ...codes._load import CodeLike, load_code
from ...core._errors import InputError, check_choice
from ...decoding._cascade import Cascade
from ...decoding._decoder import Decoder, check_decoder
from ...decoding._load import SHIPPED, load_cascade, load_decoder
from ...decoding.energy._rule import EnergyRule
from ...decoding.rivals._rivals import MomentumDescent
from ...decoding.rivals._strong import FLIPPING_ITERATIONS, PASSING_ITERATIONS

ETHERNET = "ethernet"
_ETHERNET_SHAPE = 2048, [6], 1723  # n, column weights, k
_MESSAGE_BITS = 32


@dataclass(frozen=True)
class Record:
    """The decoder `CODE-energy` was searched at α = `target`. The rest are the best settings known for its rivals."""

    target: float
    alphas: tuple[float, ...]
    gdbf: str
    pgdbf: str
    offset: float


# GDBF has Savin's settings on the codes of his paper. The others, and the offsets, won a small grid search.
RECORDS = {
    "irisc3": Record(
        0.03,
        (0.03, 0.035, 0.04, 0.045, 0.05, 0.06),
        "channel=0.5,momentum=2/2/2/1",
        "channel=0.5,momentum=2/2/2/1,probability=0.9",
        0.15,
    ),
    "irisc4": Record(0.04, (0.035, 0.04, 0.045, 0.05, 0.055), "momentum=4/2/1", "momentum=4/2/1,probability=0.9", 0.3),
    "wifi648": Record(
        0.03,
        (0.02, 0.025, 0.03, 0.04, 0.05),
        "channel=0.5,momentum=2/1/1",
        "channel=0.5,momentum=2/1/1,probability=0.9",
        0.15,
    ),
    "qc768": Record(
        0.0025, (0.0025, 0.0035, 0.005, 0.007, 0.01), "momentum=2/2/2/2/1/1", "momentum=2/1/1,probability=0.8", 0.15
    ),
    ETHERNET: Record(
        0.005,
        (0.005, 0.006, 0.007, 0.008),
        "channel=2,momentum=4/3/2/1",
        "channel=2,momentum=4/3/2/1,probability=0.8",
        0.15,
    ),
}


@dataclass(frozen=True)
class Entrant:
    """A decoder, what it stores from one iteration to the next, and its `seconds` of one core at depth 1."""

    title: str
    decoder: Decoder
    iterations: int
    storage: str
    seconds: float


def choose_records(wanted: object, ethernet: CodeLike | None) -> tuple[list[tuple[Code, Cascade]], list[str]]:
    """The codes with our decoders, and a note on each that is left out. One that is asked for by name never is."""
    names = [wanted] if isinstance(wanted, str) else RECORDS if wanted is True else wanted
    if not isinstance(names, Sequence | dict) or not names:
        raise InputError(f"records: {wanted!r} is not True, or one or more of {', '.join(RECORDS)}")
    names = dict.fromkeys(check_choice("records", name, RECORDS) for name in names)
    if ethernet is not None and ETHERNET not in names:
        raise InputError(f"ethernet: the matrix is given, but {ETHERNET} is not among the records")
    chosen, notes = [], []
    for name in names:
        path = SHIPPED / f"{name}-energy.json"
        if not path.exists():
            notes.append(f"{name} is left out: the decoder {path.stem} is not shipped.")
        elif name == ETHERNET and ethernet is None:
            notes.append(f"{name} is left out: give the matrix of IEEE 802.3an as --ethernet FILE.")
        else:
            code = _ethernet_code(ethernet) if name == ETHERNET and ethernet is not None else load_code(name)
            check_decoder(ours := load_cascade(path), code, all_zero=True)
            chosen.append((code, replace(ours, name=path.stem)))
    if notes and (wanted is not True or not chosen):
        raise InputError(f"records: {notes[0].replace(' is left out', '')}")
    return chosen, notes


def entrants(record: Record, ours: Cascade) -> list[Entrant]:
    """Ours first. GDBF may take as many iterations as ours."""
    limit = max(ours.max_iterations, FLIPPING_ITERATIONS)
    sizes = (stage.rule.memory_size if isinstance(stage.rule, EnergyRule) else 2 for stage in ours.stages)
    found = [Entrant("ours", ours, ours.max_iterations, f"{_node_bits(max(sizes))} + 1 a check", 110)]
    for title, name, seconds in ("GDBF", f"gdbf:{record.gdbf}", 40), ("PGDBF", f"pgdbf:{record.pgdbf}", 80):
        rival = load_decoder(f"{name},iterations={limit}")
        assert isinstance(rival, MomentumDescent)
        found.append(Entrant(f"{title} with momentum", rival, limit, _node_bits(len(rival.momentum) + 1), seconds))
    for title, name in ("offset min-sum", f"offset-min-sum:offset={record.offset},"), ("BP", "bp:"):
        rival = load_decoder(f"{name}iterations={PASSING_ITERATIONS}")
        found.append(Entrant(title, rival, PASSING_ITERATIONS, f"1 bit a node + {_MESSAGE_BITS} an edge", 110))
    return found


def _node_bits(memory_size: int) -> str:
    """The received bit, the value, and a memory that takes this many values."""
    return f"{2 + (memory_size - 1).bit_length()} bits a node"


def _ethernet_code(source: CodeLike) -> Code:
    code = load_code(source)
    n, weights, k = _ETHERNET_SHAPE
    if (code.n, code.column_weights) != (n, weights) or code.k != k:
        shape = f"n = {n}, k = {k} and column weight {weights[0]}"
        raise InputError(f"ethernet: {code.name} is not the code of IEEE 802.3an, with {shape}")
    return replace(code, name=ETHERNET)
