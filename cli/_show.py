"""`tbf show`."""

import argparse

from ._export import RULES_HELP
from ._options import Commands, add_command
from ._output import print_json


def register(commands: Commands) -> None:
    parser = add_command(commands, "show", "print a decoder's rules", _run)
    parser.add_argument("decoder", help=RULES_HELP)
    parser.add_argument("--against", metavar="OTHER", help="mark the cells and settings that differ from this decoder")


def _run(args: argparse.Namespace) -> None:
    from ..exports._show import show, show_document

    if args.json:
        print_json(show_document(args.decoder, args.against))
    else:
        print(show(args.decoder, against=args.against))
