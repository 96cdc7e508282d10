"""What the writers of source files share."""

import re
from importlib.resources import files
from urllib.parse import quote

from .. import __version__
from ..decoding._stage import Stage


def fill(template: str, **values: object) -> str:
    """A file of templates/ with each `@key@` replaced. It takes one pass, so a value is never read as a key."""
    text = files(__package__).joinpath("templates", template).read_text(encoding="ascii")
    values["version"] = __version__
    return re.sub(r"@(\w+)@", lambda found: str(values[found[1]]), text)


def in_comment(name: str) -> str:
    """A user's name in quotes, percent-encoded so that it cannot end or continue a comment of C or Verilog."""
    return '"' + quote(name[:200], safe=" !#&'()+,:;<=>[]", errors="replace") + '"'


def settings(stage: Stage) -> str:
    return (
        f"at most {stage.max_iterations} iteration{'s' * (stage.max_iterations > 1)}, "
        f"variables start {stage.start_variables}, checks start {stage.start_checks}"
    )
