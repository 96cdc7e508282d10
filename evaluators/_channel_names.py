"""What the columns of a measured channel may be called."""

import re
from collections.abc import Sequence

from ..core._errors import InputError

_RIGHT_WORDS = ("right", "correct", "good", "pass", "ok")
_WRONG_WORDS = ("wrong", "error", "incorrect", "bad", "fail", "flip")
_RIGHT = re.compile(r"right|correct|good|pass|(?<![a-z])ok(?![a-z])", re.IGNORECASE)
_WRONG = re.compile(r"wrong|err|incorrect|bad|fail|flip", re.IGNORECASE)
_RATE = re.compile(r"rate|ratio|(?<![a-z])r?ber(?![a-z])", re.IGNORECASE)
_LEVELS = [re.compile(name, re.IGNORECASE) for name in ("^level$", "level", "bin", "region", "index", "^$")]
# What pandas, R, MATLAB and spreadsheets call a column that has no name.
_PLACEHOLDER = re.compile(r"(?:v|x|c|var|col|column)?[ _.]?[0-9]+|[abc]", re.IGNORECASE)


def count_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Those of the right and of the wrong bits, if each is named once. Beside them, an error rate is neither."""
    wrong = [column for column, name in enumerate(names) if _WRONG.search(name)]
    right = [column for column, name in enumerate(names) if _RIGHT.search(name) and column not in wrong]
    if len(wrong) > 1:
        wrong = [column for column in wrong if not is_rate(names[column])]
    return (right[0], wrong[0]) if len(right) == len(wrong) == 1 else None


def level_columns(names: Sequence[str]) -> list[int]:
    """Those that may name each row's level, the likeliest first."""
    counts = count_columns(names) or ()
    found = (column for level in _LEVELS for column, name in enumerate(names) if level.search(name))
    return [column for column in dict.fromkeys(found) if column not in counts]


def is_rate(name: str) -> bool:
    return _RATE.search(name) is not None


def says_nothing(names: Sequence[str]) -> bool:
    """As V1, V2 do. Such columns are taken by their place, like those that have no names."""
    return len(names) >= 2 and all(map(_PLACEHOLDER.fullmatch, names[-2:])) and len(names) <= 3


def unknown_names(names: Sequence[str], source: str) -> InputError:
    return InputError(
        f"{source}: its columns are {', '.join(names)}; name one 'right' and one 'wrong'. The known names are "
        f"{', '.join(_RIGHT_WORDS)} for the bits that were read rightly, which are not the total, and "
        f"{', '.join(_WRONG_WORDS)} for the others. A title needs # before it. If the rows are voltage bins with a "
        "column for each written bit, add up the two bins of each level"
    )
