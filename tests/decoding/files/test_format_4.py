import json
from dataclasses import replace
from pathlib import Path

import pytest
from circuit_helpers import working_cascade

from tbfsearch import InputError, export, load_decoder

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("format", ["json", "csv"])
def test_the_sample_is_read_and_written(tmp_path, format):
    sample = SAMPLES / f"format4.{format}"
    assert load_decoder(sample) == working_cascade() != replace(working_cascade(), prior_bounds=[-0.5, 0.5])
    assert export(sample, format, tmp_path)[0].read_bytes() == sample.read_bytes()
    assert load_decoder(sample, iterations=2).prior_bounds == (-0.5, 0.25)


def test_before_format_4_the_key_is_a_note(tmp_path):
    document = json.loads((SAMPLES / "format3.json").read_text()) | {"prior_bounds": "mine"}
    (tmp_path / "d.json").write_text(json.dumps(document))
    load_decoder(tmp_path / "d.json").save(tmp_path / "d.json")
    assert json.loads((tmp_path / "d.json").read_text()) == document


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("json", "[-0.5, 0.25]", "[0.25, -0.5]", "prior_bounds: -0.5 follows 0.25"),
        ("json", "[-0.5, 0.25]", "[1]", "prior_bounds: the decoder has 1, but stage 0 tells 3 levels of a prior"),
        ("json", "[-0.5, 0.25]", '[0, 1], "bounds": [1, 2]', "give only one"),
        ("json", "[-0.5, 0.25]", '[0, 1], "prior_bounds": [1, 2]', "given twice"),
        ("csv", "4,,prior_bounds", "3,,prior_bounds", "line 3: prior_bounds: they need format 4"),
        ("csv", "-0.5", "low", "line 3: prior_bounds: 'low' is not a number"),
    ],
)
def test_bad_bounds(tmp_path, format, old, new, message):
    (tmp_path / "d").write_text((SAMPLES / f"format4.{format}").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_decoder(tmp_path / "d")
