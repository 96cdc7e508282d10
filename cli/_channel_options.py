"""The flags that choose a channel, for `fer` and `search`."""

import argparse
from typing import Any

from ._options import numbers

_NUMBER_FLAGS = ("alpha", "ebn0", "esn0", "rber", "noise_scale", "bounds")


def add_channel_options(parser: argparse.ArgumentParser, *, bounds_help: str) -> None:
    group = parser.add_argument_group("the channel (one of the first six, with a value for each point)")
    points = group.add_mutually_exclusive_group()
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    points.add_argument("--alpha", type=numbers, metavar="A", help="hard reads: crossover probabilities", **several)
    points.add_argument("--ebn0", type=numbers, metavar="DB", help="Gaussian noise, by Eb/N0 in dB", **several)
    points.add_argument("--esn0", type=numbers, metavar="DB", help="Gaussian noise, by Es/N0 in dB", **several)
    points.add_argument("--rber", type=numbers, metavar="P", help="Gaussian noise, by raw bit error rate", **several)
    points.add_argument(
        "--channel", metavar="FILE", help="measured: a row for each level, with its right and wrong bits", **several
    )
    points.add_argument(
        "--noise-scale",
        type=numbers,
        metavar="S",
        help="a circuit: times the odds of its faults (default: 1)",
        **several,
    )
    group.add_argument("--bounds", type=numbers, metavar="B", help=bounds_help, **several)


def channel_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as lists, by their names in Python and in a job's [objective]."""
    given = {name: getattr(args, name) for name in _NUMBER_FLAGS if getattr(args, name) is not None}
    options = {name: [number for group in groups for number in group] for name, groups in given.items()}
    return options | ({} if args.channel is None else {"channel": args.channel})
