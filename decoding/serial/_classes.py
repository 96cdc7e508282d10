"""The classes of a serial rule: as arrays of one shape, and the excesses that a code allows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from ...core._errors import InputError
from .._classes import node_classes
from .._values import GREATEST, LEAST
from ._rule import NUMBER_KEYS, SerialClass, SerialRule


def padded(entry: SerialClass, memory_size: int, cuts: int) -> SerialClass:
    """A class that decodes alike, with so many rows and cuts.

    No node reaches the added rows, which repeat the last. The added cuts tie with the last, and lead where it leads.
    """
    more_rows = memory_size - len(entry.next)
    more_cuts = cuts - len(entry.cuts)
    following = tuple(row + row[-1:] * more_cuts for row in entry.next)
    return replace(
        entry,
        bias=entry.bias + entry.bias[-1:] * more_rows,
        doubt=entry.doubt + entry.doubt[-1:] * more_rows,
        cuts=entry.cuts + entry.cuts[-1:] * more_cuts,
        next=following + following[-1:] * more_rows,
    )


def with_fixed_levels(rule: SerialRule, ranges: Sequence[tuple[int, int]]) -> SerialRule:
    """A class for each level of each class, where the columns [first, stop) of `ranges[level]` have that level."""
    classes = []
    for entry in rule.classes:
        own_first, own_stop = entry.columns or (0, ranges[-1][1])
        for (first, stop), channel, start in zip(ranges, entry.channel, entry.start, strict=True):
            if max(first, own_first) < min(stop, own_stop):
                columns = max(first, own_first), min(stop, own_stop)
                classes.append(replace(entry, columns=columns, channel=(channel,), start=(start,)))
    return SerialRule(classes=classes, thresholds=rule.thresholds, block=rule.block, lag=rule.lag)


def class_arrays(rule: SerialRule) -> dict[str, Array]:
    """Each table of all C classes, padded to the greatest K and the most cuts J, for L levels:

    checks (C, 2, 8), bias (C, K, 2), channel (C, L), doubt (C, K, 2), start (C, L), cuts (C, J), next (C, K, J + 1).
    """
    most_cuts = max(len(entry.cuts) for entry in rule.classes)
    classes = [padded(entry, rule.memory_size, most_cuts) for entry in rule.classes]
    return {key: np.array([getattr(entry, key) for entry in classes]) for key in NUMBER_KEYS}


def excess_range(code: Code, rule: SerialRule) -> tuple[int, int]:
    """The least and the greatest excess of any node. Raises InputError if a node has no class or could overflow."""
    classes = node_classes(code, rule.classes)
    weights = np.diff(graph_of(code).column_start).astype(np.int64)
    arrays = class_arrays(rule)
    checks = arrays["checks"].reshape(len(rule.classes), -1)
    signed_channel = arrays["channel"][:, None, :, None] * [-1, 1]
    own = (arrays["bias"][:, :, None, :] + signed_channel).reshape(len(rule.classes), -1)
    least = weights * checks.min(1)[classes] + own.min(1)[classes] - max(rule.thresholds)
    greatest = weights * checks.max(1)[classes] + own.max(1)[classes] - min(rule.thresholds)
    for excesses, node in (least, least.argmin()), (greatest, greatest.argmax()):
        if not LEAST <= excesses[node] <= GREATEST:
            raise InputError(
                f"classes[{classes[node]}]: the excess could overflow, as its checks, bias and channel, with the "
                f"thresholds, can give {excesses[node]} at column weight {weights[node]} "
                f"(variable node {node} of {code.name}); it must stay from {LEAST} to {GREATEST}"
            )
    return int(least.min()), int(greatest.max())
