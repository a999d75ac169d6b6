"""What the tutorial quotes and shows is what its script and study give."""

import re
import runpy
from pathlib import Path

import numpy as np
from PIL import Image
from studies import command

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGE = (DOCS / "tutorial.md").read_text("utf-8")


def pixels(path):
    """So coarse that another release of the fonts' renderer gives the same."""
    return np.array(Image.open(path).convert("RGB").resize((40, 20), Image.Resampling.BOX), float)


def test_the_tutorial_quotes_real_output_and_shows_real_pictures(tmp_path):
    maker = runpy.run_path(str(DOCS / "make_pictures.py"))
    result = maker["run_tutorial"](tmp_path)
    inspected = command("inspect", "frame.py", cwd=tmp_path).stdout
    quoted = re.findall(r"(?s)```text\n(.*?)```", PAGE)
    for block, real in zip(quoted, (inspected, repr(result)), strict=True):
        for passage in block.split("...\n"):
            assert passage.strip() in real
    explained = PAGE.rpartition("```")[2]
    assert set(re.findall(r"\d+\.\d+", explained)) <= set(re.findall(r"\d+\.\d+", quoted[1]))

    maker["save_pictures"](result, tmp_path)
    shown = re.findall(r"pictures/(\w+)\.png", PAGE)
    assert shown == list(maker["PICTURES"])
    for name in shown:
        gap = np.abs(pixels(tmp_path / f"{name}.png") - pixels(DOCS / f"pictures/{name}.png"))
        assert gap.mean() < 3, f"{name}: run docs/make_pictures.py"
