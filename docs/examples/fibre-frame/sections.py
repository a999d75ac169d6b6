"""The columns' fibre section, from the table beside this file."""

import csv
from pathlib import Path
from typing import Any


def column_section(ops: Any, tag: int, fc: float, fy: float) -> None:
    with Path("column.csv").open() as file:
        size = {row["name"]: float(row["value"]) for row in csv.DictReader(file)}
    y, z, cover = size["depth"] / 2, size["width"] / 2, size["cover"]
    ops.uniaxialMaterial("Concrete01", 1, -fc, -0.002, -0.6 * fc, -0.008)
    ops.uniaxialMaterial("Steel02", 2, fy, 200e9, 0.01, 18.0, 0.925, 0.15)
    ops.section("Fiber", tag)
    ops.patch("rect", 1, 12, 1, -y, -z, y, z)
    for level in (cover - y, y - cover):
        ops.layer("straight", 2, 4, size["bar_area"], level, cover - z, level, z - cover)
