"""What the terminal and the report say of a hunt."""

from ._failures import Failures
from ._groups import FailureGroup


def group_table(found: Failures) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each group."""
    shares = found.point is not None
    soft = any(group.levels for group in found.groups)
    header = [
        "errors",
        "unsatisfied checks",
        "patterns",
        *["share of FER"] * shares,
        "example" + " (node:level)" * soft,
    ]
    return header, [
        [group.errors, group.unsatisfied, group.patterns, *[_percentage(group.share)] * shares, example_text(group, 0)]
        for group in found.groups
    ]


def example_text(group: FailureGroup, index: int) -> str:
    if index >= len(group.examples):
        return ""
    if group.levels is None:
        return " ".join(map(str, group.examples[index]))
    return " ".join(f"{node}:{level}" for node, level in zip(group.examples[index], group.levels[index], strict=True))


def conclusion(found: Failures) -> str:
    if found.lightest is None:
        result = f"No failure of {found.decoder} was found, in patterns of up to about {found.weight} errors."
    else:
        result = f"The lightest failure of {found.decoder} that was found has {found.lightest} errors."
    return f"{result.replace(' 1 errors', ' 1 error')} A hunt is no guarantee: it can miss lighter ones."


def _percentage(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"
