"""The manual's examples run, and what it shows of them is what they give."""

import json
import math
import re
import tomllib
from pathlib import Path

import pytest
import typer

import osadapter
from osadapter.cli import app

ROOT = Path(__file__).resolve().parents[2]
each_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
# On these, a block of text shows the answer of the study before it.
SHOW_ANSWERS = {"recipes.md", "results.md", "your-model.md"}
NUMBER = re.compile(r"\d+\.\d+(?:e-\d+)?")


def blocks(page):
    return re.findall(r"(?s)```(python|toml|text|tcl)\n(.*?)```", page.read_text("utf-8"))


def file_name(block):
    found = re.match(r"# (\w+\.(py|toml|csv|tcl))\n", block)
    return found and found[1]


def add_cell(notebook, code):
    cells = json.loads(notebook.read_text())["cells"] if notebook.exists() else []
    notebook.write_text(json.dumps({"cells": [*cells, {"cell_type": "code", "source": code}]}))


def lognormal_beta(ratio, resisting, loading):
    """Of a product of lognormals: capacity over demand at the means, and each factor's c.o.v."""
    above, below = (sum(math.log1p(cov**2) for cov in covs) for covs in (resisting, loading))
    return (math.log(ratio) - above / 2 + below / 2) / math.sqrt(above + below)


def check_the_recipes(results, names):
    betas = {
        ("girder", "sag"): lognormal_beta(
            0.02 / (60e3 * 6**3 / (48 * 2e11 * 1.2e-4)), [0.05], [0.2]
        ),
        ("tank", "sway"): lognormal_beta(0.04 / (2 * 2.0 * 2e5 / 3e7), [0.15], []),
        ("stack", "drift_1"): lognormal_beta(0.005 / (4 * 50e3 / 2e7 / 3.5), [0.1], [0.2]),
        ("stack", "drift_2"): lognormal_beta(0.005 / (3 * 50e3 / 2e7 / 3.5), [0.1], [0.2]),
        ("bracket", "member_1"): lognormal_beta(355e6 * 6e-4 / (75e3 * 5 / 3), [0.07], [0.2]),
        ("bracket", "member_2"): lognormal_beta(
            math.pi**2 * 2e11 * 1.5e-6 / 4**2 / (75e3 * 4 / 3), [0.05], [0.2]
        ),
    }
    for (study, limit), beta in betas.items():
        assert results[study].limits[limit].best.beta == pytest.approx(beta, abs=0.005), limit
    assert list(results["stack"].limits) == [f"drift_{n}" for n in (1, 2, 3, 4)]
    low, high = names["result"].limits["bending"].best.ci
    assert low < math.erfc(2 / math.sqrt(2)) / 2 < high


@each_page
def test_the_examples_in_the_docs(page, tmp_path, monkeypatch, capsys):
    """A block that starts with a file's name is saved; studies and other Python blocks are run."""
    monkeypatch.chdir(tmp_path)
    results, names, answer = {}, {}, ""
    for kind, block in blocks(page):
        if cell := re.match(r"# (\w+\.ipynb), cell \d\n", block):
            add_cell(Path(cell[1]), block)
        elif name := file_name(block):
            Path(name).write_text(block, "utf-8")
            if kind == "toml":
                stem = Path(name).stem
                results[stem] = osadapter.run(name, f"{stem}-results")
                assert results[stem].error is None
                answer = repr(results[stem])
        elif kind == "python":
            exec(block, names)
            answer = capsys.readouterr().out
        elif kind == "text" and page.name in SHOW_ANSWERS:
            assert set(NUMBER.findall(block)) <= set(NUMBER.findall(answer)), answer
    if page.name == "recipes.md":
        check_the_recipes(results, names)


def fragments(block):
    """A block that is no TOML as a whole lists alternatives, one on each line."""
    try:
        return [tomllib.loads(block)]
    except tomllib.TOMLDecodeError:
        return [tomllib.loads(line) for line in block.splitlines()]


@each_page
def test_parts_of_a_study_are_valid(page):
    """Each is laid over the page's earlier ones."""
    whole = {"model": {"script": "frame.py"}, "excitation": {"record": "kobe.AT2"}}
    for kind, block in blocks(page):
        for tables in fragments(block) if kind == "toml" and not file_name(block) else ():
            if not tables.keys() & osadapter.Study.model_fields.keys():
                tables = {"excitation": tables}
            whole = tables if "model" in tables else whole | tables
            assert osadapter.load_study(whole).model_fields_set == whole.keys()


@each_page
def test_commands_have_the_options_that_are_shown(page):
    commands = typer.main.get_command(app).commands
    shown = r"(?m)(?:^    |`)osadapter ([a-z]+)([^`\n]*(?:\n {8,}[^`\n]*)*)"
    for name, words in re.findall(shown, page.read_text("utf-8")):
        options = {flag for option in commands[name].params for flag in option.opts}
        assert set(re.findall(r"--[a-z-]+", words)) <= options | {"--help"}, name


def anchors(page):
    """As GitHub makes them of the headings."""
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
