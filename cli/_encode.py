"""`tbf encode`."""

import argparse

from ._options import CODE_HELP, Commands, add_command, add_matrix_options, add_seed_option, code_of, count
from ._output import print_json


def register(commands: Commands) -> None:
    parser = add_command(commands, "encode", "make systematic codewords, one a line", _run)
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "messages",
        metavar="MESSAGES",
        nargs="?",
        help="a file with a message of k bits a line, or - for standard input",
    )
    source.add_argument("--random", type=count, metavar="N", help="encode N random messages instead")
    add_seed_option(parser)
    add_matrix_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..core._errors import NOTES
    from ..decoding import encode
    from ..decoding._words import Shape, read_words, word_text

    code = code_of(args)
    path = "/dev/stdin" if args.messages == "-" else args.messages
    messages = None if path is None else read_words(path, Shape(code.n, code.m, k=code.k))
    encoded = encode(code, messages, random=args.random, seed=args.seed)
    words = [word_text(word) for word in encoded.words]
    if args.json:
        print_json({"words": words, "positions": encoded.positions.tolist()})
        return
    if encoded.positions[-1] >= code.k:
        NOTES.warning(
            "%s does not allow the message to be the first %d bits; --json has its positions", code.name, code.k
        )
    print(*words, sep="\n")
