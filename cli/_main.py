"""The entry point: parse, dispatch, and turn errors into messages."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ._output import spell_what_cannot_be_encoded

# Each is a module `_<name>` with `register(commands)`, which adds its parsers and sets their `run` default.
_COMMANDS = [
    "code",
    "encode",
    "decode",
    "fer",
    "certify",
    "failures",
    "search",
    "traps",
    "show",
    "export",
    "report",
    "reproduce",
]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tbf", description="Discover, evaluate and export few-bit bit flipping LDPC decoders.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"tbfsearch {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in _COMMANDS:
        import_module(f"._{name}", __package__).register(commands)
    return parser


def _shorten_start_up(args: argparse.Namespace) -> None:
    """Saves a second that no worker can share. Only for a process that does nothing but this command."""
    gc.set_threshold(20_000)  # Importing Numba makes many objects, and little garbage.
    atexit.register(gc.freeze)  # No collection on the way out, either.
    if getattr(args, "never_draws", False):
        sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]  # igraph imports it if it can


def main(argv: Sequence[str] | None = None) -> int:
    spell_what_cannot_be_encoded()
    words = list(sys.argv[1:] if argv is None else argv)
    args = build_parser().parse_args(words)
    args.command_line = words
    if argv is None:
        _shorten_start_up(args)
    from ..core._errors import InputError
    from ._notes import printed_notes

    try:
        with printed_notes():
            args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"tbf: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        hint = f" Run the same command again to resume from {args.out}." if getattr(args, "resumable", False) else ""
        print(f"\ntbf: interrupted.{hint if getattr(args, 'out', None) else ''}", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
