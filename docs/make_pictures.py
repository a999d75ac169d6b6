"""Redraw the tutorial's pictures, by running the script and the study that its page shows."""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image

import osadapter

DOCS = Path(__file__).resolve().parent
# By the file's stem: how the figure's caption starts.
PICTURES = {"model": "The model", "demands": "Demand", "profiles": "Profiles", "loop": "Force"}


def run_tutorial(folder: Path) -> osadapter.Result:
    page = (DOCS / "tutorial.md").read_text("utf-8")
    for block, name in re.findall(r"(?s)```\w+\n(# (\w+\.\w+)\n.*?)```", page):
        (folder / name).write_text(block, "utf-8")
    return osadapter.run(folder / "study.toml")


def save_pictures(result: osadapter.Result, folder: Path) -> None:
    figures = result.figures()
    for name, start in PICTURES.items():
        (figure,) = (one for caption, one in figures.items() if caption.startswith(start))
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=120, bbox_inches="tight")
        # A palette makes the file a third of the size.
        small = Image.open(buffer).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
        small.save(folder / f"{name}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        save_pictures(run_tutorial(Path(work)), DOCS / "pictures")
