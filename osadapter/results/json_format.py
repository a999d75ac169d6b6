"""result.json: the keys of several records side by side in one object, and its JSON Schema."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import JsonValue, ValidationError
from pydantic.json_schema import models_json_schema

from ..core.records import Record
from ..errors import InputError
from .account import Account, SweepPlace
from .files import read_csv
from .findings import Findings
from .labels import label_cases
from .provenance import FORMAT, Provenance
from .study_result import CaseResult, StudyResult, SweepCase

FindingsByMethod = Mapping[str, type[Findings]]
R = TypeVar("R", bound=Record)
_encode = json.JSONEncoder(allow_nan=False).encode


class _LaterRelease(Exception):
    """The message names what this release does not know."""


def require_own_keys(findings: type[Findings]) -> None:
    """In the file they stand beside the keys of the other records."""
    taken = {key for record in (Account, Provenance, SweepPlace) for key in record.model_fields}
    for key in sorted(taken & findings.model_fields.keys()):
        raise TypeError(f"{findings.__name__}: result.json has a key '{key}' already")


def keys_of_case(case: SweepCase) -> dict[str, object]:
    return {**case.place, **case.account, **case.findings}


def keys_of_result(result: StudyResult[Findings]) -> dict[str, object]:
    sweep = {"sweep": tuple(map(keys_of_case, result.sweep))} if result.sweep else {}
    return {
        "format": result.provenance.format,
        **result.account,
        **result.findings,
        **sweep,
        **result.provenance,
    }


def json_text(value: JsonValue, indent: str = "") -> str:
    """A key to a line. A list of numbers stays on one, which is shorter and far quicker."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{_encode(key)}: {json_text(one, inner)}" for key, one in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + json_text(one, inner) for one in value) + f"\n{indent}]"
    return _encode(value)


def read_result(folder: Path, kinds: FindingsByMethod) -> StudyResult[Findings]:
    path = folder / "result.json"
    try:
        keys = json.loads(path.read_bytes())
        if keys["format"] > FORMAT:
            raise _LaterRelease(f"format {keys['format']}")
        provenance, swept = _take(Provenance, keys), keys.pop("sweep", ())
        places = [_take(SweepPlace, one) for one in swept]
        own, *cases = (_read_case(one, kinds) for one in (keys, *swept))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except _LaterRelease as later:
        raise InputError(f"{path}: {later} is from a later osadapter; upgrade") from None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        cause = ""
        if isinstance(error, ValidationError):
            first = error.errors()[0]
            cause = f" ({'.'.join(map(str, first['loc']))}: {first['msg']})"
        raise InputError(f"{path}: not a result of osadapter, or a damaged one{cause}") from None
    labels = label_cases([place.set for place in places])
    sweep = tuple(
        SweepCase(case.account, case.findings, place, label)
        for case, place, label in zip(cases, places, labels, strict=True)
    )
    samples = dict(read_csv(folder / "samples.csv"))
    return StudyResult(own.account, own.findings, sweep, provenance, samples)


def _read_case(keys: dict[str, JsonValue], kinds: FindingsByMethod) -> CaseResult[Findings]:
    account = _take(Account, keys)
    if account.method not in kinds:
        raise _LaterRelease(f"the method '{account.method}'")
    return CaseResult(account, kinds[account.method].model_validate(keys))


def _take(kind: type[R], keys: dict[str, JsonValue]) -> R:
    """The record of its own keys, which are removed from `keys`."""
    return kind.model_validate({name: keys.pop(name) for name in kind.model_fields if name in keys})


def json_schema(kinds: FindingsByMethod) -> dict[str, JsonValue]:
    def defined(name: str) -> JsonValue:
        return {"$ref": f"#/$defs/{name}"}

    records: list[type[Record]] = [Provenance, Account, SweepPlace, *dict.fromkeys(kinds.values())]
    definitions = models_json_schema([(record, "validation") for record in records])[1]["$defs"]
    by_method = [
        {"if": {"properties": {"method": {"const": method}}}, "then": defined(kind.__name__)}
        for method, kind in kinds.items()
    ]
    definitions["Case"] = {"allOf": [defined("Account"), *by_method]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "osadapter's result.json",
        "allOf": [defined("Provenance"), defined("Case")],
        "properties": {
            "sweep": {
                "description": "The cases of the study's sweeps, if it has any.",
                "type": "array",
                "items": {"allOf": [defined("SweepPlace"), defined("Case")]},
            }
        },
        "$defs": definitions,
    }
