"""Options that several commands share."""

import argparse
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ..codes import Code

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
CODE_HELP = (
    "tanner155, qc768, irisc3, irisc4, wifi648, flash9k, flash36k, the quantum codes bb72, bb144 and bb288, "
    "bb72-circuit, bb144-circuit, a matrix file, or a Stim circuit or error model"
)
DECODER_HELP = "a built-in name (tbfa1, tbfa2, parallel-bf, bfd2, min-sum, …), a decoder file or a run folder"
_MATRIX_OPTIONS = (
    "circulant",
    "orientation",
    "index_base",
    "variable",
    "skip_lines",
    "skip_columns",
    "scale_from",
    "length",
    "puncture",
    "shorten",
)


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """A command with `--json`."""
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of tables")
    parser.set_defaults(run=run)
    return parser


def count(text: str) -> int:
    """A whole number, which may be written as 1e7."""
    try:
        number = Decimal(text)
        if number.adjusted() < 30 and number == int(number):
            return int(number)
    except (InvalidOperation, ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def add_matrix_options(parser: argparse.ArgumentParser) -> None:
    """Flags that say more of a code, and those that settle how an ambiguous file is read. Every CODE has them."""
    group = parser.add_argument_group("the code as it is sent (RANGES of columns, such as 0:768,4000:4100, or file)")
    group.add_argument("--puncture", action="append", metavar="RANGES", help="bits that are not sent")
    group.add_argument("--shorten", action="append", metavar="RANGES", help="known 0s, whose columns are taken out")
    group = parser.add_argument_group("quantum CSS codes and circuits")
    group.add_argument(
        "--stabilisers", "--stabilizers", metavar="MATRIX", help="the other matrix, whose rows are harmless errors"
    )
    group.add_argument("--pauli", metavar="x|z", help="the errors, if CODE brings both hx and hz (default: x)")
    group.add_argument("--joint", action="store_true", help="keep a circuit's model whole, not split into X and Z")
    group = parser.add_argument_group("reading a matrix file (needed only where its content is ambiguous)")
    group.add_argument("--matrix-format", metavar="FORMAT", help="alist, qc, blocks, mtx, lists, pairs, dense or dvb")
    group.add_argument("--circulant", type=count, metavar="SIZE", help="the circulant size of a table of shifts")
    group.add_argument("--orientation", metavar="rows|columns", help="which of H the file lists (first)")
    group.add_argument("--index-base", type=count, metavar="0|1", help="what the file's indices count from")
    group.add_argument("--variable", metavar="NAME", help="the matrix to take from a file that holds several")
    group.add_argument("--skip-lines", type=count, metavar="N", help="lines of sizes or labels above the matrix")
    group.add_argument("--skip-columns", type=count, metavar="N", help="row numbers or weights that begin each line")
    group.add_argument("--scale-from", type=count, metavar="SIZE", help="scale the shifts from SIZE to --circulant")
    group.add_argument("--length", type=count, metavar="N", help="the code's length, for a DVB-S2 address table")


def matrix_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags for reading a matrix file that were given, by their names in `load_code` and in a job's [matrix]."""
    options: dict[str, Any] = {name: getattr(args, name, None) for name in _MATRIX_OPTIONS}
    options |= {name: ",".join(options[name]) for name in ("puncture", "shorten") if options[name]}
    options["format"] = getattr(args, "matrix_format", None)
    return {name: value for name, value in options.items() if value is not None}


def code_of(args: argparse.Namespace) -> "Code":
    """The code that `args.code` and the matrix options name."""
    from ..codes import load_code

    quantum = {name: getattr(args, name, None) for name in ("stabilisers", "pauli")}
    return load_code(args.code, **quantum, joint=getattr(args, "joint", False), **matrix_options(args))


def add_compute_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=count, metavar="N", help="tasks to run at once (default: all cores)")
    parser.add_argument("--ray", metavar="local|ADDRESS", help="run on a private local Ray, or on your Ray cluster")


def add_iterations_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--iterations", type=count, metavar="N", help="replace the iteration limit of every stage")


def add_seed_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=count, default=0, metavar="S", help="the random seed (default: 0)")


def add_resume_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="keep finished work here, so that the same command resumes")
    parser.set_defaults(resumable=True)


def numbers(text: str) -> list[float]:
    """One number, or several with commas between."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None
