"""Writes the JSON Schema that ships in the package. Run it after a change to a result's records."""

import json
from pathlib import Path

from osadapter.methods.registry import FINDINGS
from osadapter.results.json_format import json_schema


def laid_out(value: object, depth: int = 0) -> str:
    """A line for each field, so that a change is easy to read."""
    if not (isinstance(value, dict) and value) or depth == 4:
        return json.dumps(value, ensure_ascii=False)
    lines = [f'{" " * depth} "{key}": {laid_out(item, depth + 1)}' for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{' ' * depth}}}"


path = Path(__file__).parent.parent / "osadapter" / "result.schema.json"
path.write_text(laid_out(json_schema(FINDINGS)) + "\n", "utf-8")
