"""Splitting lines into cells, whatever their delimiter and their decimal mark."""

import csv
import re

import numpy as np

from ..core.files import parse_number
from ..core.problem import Floats
from ..errors import InputError

Rows = list[tuple[int, list[str]]]
"""Each row's line, from 1, and its cells."""

_NO_VALUE = r"(?:#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!))"  # a spreadsheet's errors
COMMENT = re.compile(rf"""\s*["']?(?!{_NO_VALUE})([#$%!|*]|//|sep=)""")
NUMBERS_ONLY = re.compile(r"""[-−+\d.,;\seEdD"]*\d[",;\s]*""")
_DIGITS = re.compile(r"[-+]?[\d.,]*\d[\d.,]*(?:[eE][-+]?\d+)?")


def numbers(rows: Rows) -> Floats:
    values = []
    for number, cells in rows:
        for cell in cells:
            if (value := parse_number(cell)) is None:
                raise InputError(f"line {number}: '{cell.strip()[:30]}' is not a finite number")
            values.append(value)
    return np.array(values)


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = re.sub(r"(\.\d+)-(?=\d*\.)", r"\1 -", line).split()  # full fields run together
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def delimiter_of(lines: list[str]) -> str:
    """The one that gives the most lines with two numbers or more."""

    def score(delimiter: str) -> int:
        return sum(len(numeric_places(cells)) > 1 for _, cells in rows_of(lines[:300], delimiter))

    if sum(bool(NUMBERS_ONLY.fullmatch(line)) for line in lines[:300]) > 1:
        likely = delimiter_of_numbers(lines)
        if score(likely) > 1:
            return likely
    return max(("\t", ";", ",", "，", " "), key=score)


def rises(column: Floats) -> bool:
    """As a time does."""
    return len(column) > 1 and column[0] >= 0 and bool(np.mean(np.diff(column) > 0) > 0.7)


def rows_of(lines: list[str], delimiter: str) -> Rows:
    return [
        (number, cells)
        for number, line in enumerate(lines, 1)
        if not COMMENT.match(line) and (cells := split_line(line, delimiter))
    ]


def delimiter_of_numbers(lines: list[str]) -> str:
    numeric = [line for line in lines if NUMBERS_ONLY.fullmatch(line)]
    sample = "\n".join(line.strip() for line in numeric[-200:])
    if ";" in sample or "\t" in sample:
        return ";" if ";" in sample else "\t"
    if "," not in sample:
        return " "
    if "." in sample or '"' in sample or re.search(r",\s", sample):
        return ","
    if " " in sample:
        return " "
    # "0,25" is a number with a decimal comma, unless the first column rises like a time.
    firsts = [parse_number(line.split(",")[0]) or 0.0 for line in numeric]
    return "," if re.search(r",.*,|,-", sample) or rises(np.array(firsts)) else " "


def numeric_places(cells: list[str]) -> set[int]:
    return {i for i, cell in enumerate(cells) if parse_number(cell.removesuffix("%")) is not None}


def without_thousands(rows: Rows) -> Rows:
    """2,475 is 2.475, unless the table shows that its decimal mark is the point."""
    if not any("," in cell for _, cells in rows for cell in cells):
        return rows
    marked = {
        mark: [c for _, cells in rows for c in cells if mark in c and _DIGITS.fullmatch(c)]
        for mark in ",."
    }
    for mark, decimal in (",.", ".,"):
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{decimal}\d*)?")
        unsure = re.compile(rf"[-+]?[1-9]\d{{0,2}}\{decimal}\d{{3}}")
        if not marked[mark] or not all(map(grouped.fullmatch, marked[mark])):
            continue
        if not all(map(unsure.fullmatch, marked[decimal])):
            return [
                (line, [c.replace(mark, "") if grouped.fullmatch(c) else c for c in cells])
                for line, cells in rows
            ]
    return rows
