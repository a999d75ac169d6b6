"""Fills the last column of docs/warnings.md from the report's advice. Run it when that changes."""

import re
from pathlib import Path

from osadapter.report.warning_groups import advice

PAGE = Path(__file__).parent.parent / "docs" / "warnings.md"
ROW = re.compile(r"(?m)^(\| `([a-z-]+)` \|.*\|) [^|]+ \|$")
# The report's advice is plain text. These parts of it are set as code.
CODE = (
    r'(?!c\.o\.v)(?:[a-z]+(?:\.[a-z_]+)+|at(?= =))(?: = (?:\w+|"[^"]+"))?',  # a key
    r"\w+\([^)]+\)",  # a call
    r"osadapter \w+|--\w+(?: 1)?|'-\w+', 1",  # a command, or its flag
    r"\b(?:[a-z]+_[a-z]+|monte-carlo|importance|subset|rayleigh|loadConst|MinMax|Aggregator)\b",
)


def page() -> str:
    def row(found: re.Match[str]) -> str:
        text = re.sub("|".join(CODE), r"`\g<0>`", advice()[found[2]][1])
        return f"{found[1]} {text.removesuffix('.')} |"

    return ROW.sub(row, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
