"""Code that is given many samples at once must mean what it means for each of them."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from osadapter.core.problem import Program
from osadapter.scripts.hooks import capacities
from osadapter.scripts.varying import Varying, is_varying, numbers, together
from osadapter.workers import Job, Pool

A, B = [0.5, 1.5, 2.5, 3.0, 1.0], [2.0, 1.25, 0.75, 3.0, 4.0]
BINARY = [
    "+",
    "-",
    "*",
    "/",
    "//",
    "%",
    "<",
    "<=",
    ">",
    ">=",
    "==",
    "!=",
    "&",
    "|",
    "^",
    "and",
    "or",
]
UNARY = [
    *("-{}", "+{}", "~{}", "not {}", "abs({})", "round({})", "round({}, 1)", "int({})", "bool({})"),
    *(
        "{} ** 2",
        "{} ** -1",
        "{} ** 0.5",
        "2 ** ({} % 3)",
        "{} << 1",
        "{} >> 1",
        "divmod({}, 2)[0]",
    ),
    *("np.sqrt({})", "np.abs({})", "np.floor({})", "np.minimum({}, b)", "np.sign({})"),
    *("math.floor({})", "max({}, 1)", "sum([{}, a > 1])", "isinstance({}, float)", "{}.real"),
    *("(1 if {} else 2)", "guarded(lambda: {})"),
]
LEAVES = [
    "a",
    "b",
    "1",
    "2",
    "0",
    "1.5",
    "True",
    "np.float64(2)",
    "np.int64(3)",
    "(a > 1)",
    "(b > 1)",
]
EXPRESSIONS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(BINARY), inner)
        | st.builds(lambda form, x: f"({form.format(f'({x})')})", st.sampled_from(UNARY), inner)
    ),
    max_leaves=6,
)


def guarded(work):
    try:
        return work()
    except Exception:
        return -7.0


def evaluate(text, a, b):
    with warnings.catch_warnings(action="ignore"):
        return eval(text, {"np": np, "math": math, "guarded": guarded, "a": a, "b": b})


def at_once(text):
    """None if the samples have to be taken one by one."""
    try:
        with together():
            found = evaluate(text, Varying(np.array(A)), Varying(np.array(B)))
    except Exception:
        return None
    return numbers(found) if is_varying(found) else [found] * len(A)


@settings(max_examples=3000, derandomize=True, deadline=None, database=None)
@given(EXPRESSIONS)
@example("(np.sqrt(a) > 1) + (np.sqrt(b) > 1)")  # NumPy's truth values do add as `or`
@example("guarded(lambda: 1 / (a - 1))")
@example("(a - 2) ** 0.5")
def test_any_expression_gives_each_samples_own_value(text):
    found = at_once(text)
    for together_value, a, b in zip(found or (), A, B, strict=False):
        alone = evaluate(text, a, b)
        assert type(together_value) is type(alone)
        assert together_value == pytest.approx(alone, rel=1e-14, nan_ok=True)


@pytest.mark.parametrize("text", ["(a > 1) + (b > 1)", "np.sqrt(a) * 2 / b", "round(a) // 2"])
def test_plain_arithmetic_stays_together(text):
    assert at_once(text) == [evaluate(text, a, b) for a, b in zip(A, B, strict=True)]


def test_capacities_count_conditions_as_python_does(tmp_path):
    path = tmp_path / "model.py"
    path.write_text("def capacities(p): return {'c': (p['a'] > 1) + (p['b'] > 1)}")
    # The rows that are checked singly, the extremes and the ends, all count less than 2.
    values = np.array([[0.0, 9.0], [2.0, 2.0], [9.0, 0.0]])
    request = ({}, ("a", "b"), values, [("c", None)])
    with Pool(Program(path, "build", "script"), 1) as pool:
        found = pool.call(Job(f"{capacities.__module__}:capacities", request, 60)).result()
    assert found.ravel().tolist() == [1, 2, 1]
