"""The manual's examples run, and its names and links are those of the product."""

import inspect
import re
from pathlib import Path

import pytest

import tbfsearch

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
PYTHON_PAGE = PAGES[ROOT / "docs" / "python.md"]
EXPLAINED_ONCE = {"workers", "ray", "progress"}


def run_examples(page):
    names = {"__name__": "example"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGES[ROOT / "docs" / page], re.DOTALL)), names)
    return names


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("in_empty_folder")
def test_the_python_examples_run():
    names = run_examples("python.md")
    for search in "hard", "climbed":
        found, tbfa1 = names[search].points[:2]
        assert found.fer < tbfa1.fer
    assert len(names["bounds"]) == 3
    assert names["from_samples"] == names["from_llrs"]
    assert {each.word for each in names["from_samples"]} == {"0" * 155}


@pytest.mark.usefixtures("in_empty_folder")
def test_the_example_rules_decode(capsys):
    """Savin's figure has 7.7e-4, and the C yardstick of serial rules gives 3.4e-3."""
    run_examples("decoders.md")
    assert [float(line) for line in capsys.readouterr().out.split()] == pytest.approx([7.7e-4, 3.4e-3], rel=0.3)


def test_the_example_decoder_files_open(tmp_path):
    page = PAGES[ROOT / "docs" / "export.md"]
    examples = [text for text in re.findall(r'```\n(\{?"?format.*?)```', page, re.DOTALL) if "…" not in text]
    decoders = []
    for text in examples:
        (tmp_path / "example").write_text(text, encoding="utf-8")
        decoders.append(tbfsearch.load_decoder(tmp_path / "example"))
    energy, soft, energy_as_csv = decoders
    assert energy == energy_as_csv
    assert soft.bounds == (0.4,)


def test_every_public_name_is_documented():
    assert [name for name in tbfsearch.__all__ if f"`{name}" not in PYTHON_PAGE] == []


def test_signatures_in_tables_have_the_real_arguments():
    signatures = re.findall(r"^\| `(\w+)\((.*?)\)`", "\n".join(PAGES.values()), re.MULTILINE)
    public = [(name, arguments) for name, arguments in signatures if name in tbfsearch.__all__]
    assert len(public) > 15
    for name, arguments in public:
        listed = {argument.partition("=")[0] for argument in arguments.split(", ")} - {"*"}
        real = set(inspect.signature(getattr(tbfsearch, name)).parameters)
        assert real - EXPLAINED_ONCE <= listed <= real, name


def anchors(text):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8"))):
            broken.append((file, anchor))
    assert broken == []


def test_the_readme_lists_every_page():
    pages = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")]
    assert [page for page in pages if f"({page})" not in PAGES[ROOT / "README.md"]] == []
