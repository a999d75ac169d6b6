"""Answers to what a script asks of its model while it is being recorded."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Any

import numpy as np

from ..core.problem import Floats
from ..errors import InputError, UnsupportedModelError
from ..scripts.commands import Command
from ..scripts.varying import is_varying
from .commands import interpret
from .model import Model, Row
from .values import Value


def has_refusals(commands: list[Command]) -> bool:
    try:
        interpret(commands, finished=False)
    except InputError as error:
        return isinstance(error, UnsupportedModelError)
    return False


def answer(commands: list[Command], name: str, arguments: tuple[Any, ...]) -> Any:
    """The reply to a query that follows these commands."""
    if name == "getNodeTags":
        return sorted(c.arguments[0] for c in commands if c.name == "node")
    if name == "getEleTags":
        return sorted(c.arguments[1] for c in commands if c.name == "element")
    if name == "eleNodes":
        made = (c.arguments for c in commands if c.name == "element")
        return list(next(words for words in made if words[1] == arguments[0])[2:4])
    if name == "eigen":
        _need_one_sample(commands)
        count = next(word for word in arguments if isinstance(word, int))
        return eigenvalues(interpret(commands, finished=False))[:count].tolist()
    own = [c for c in commands if c.name in ("node", "mass") and c.arguments[0] == arguments[0]]
    _need_one_sample(own)
    before = takewhile(lambda command: command is not own[0], commands)
    models = [c for c in before if c.name == "model"]
    node = interpret([models[-1], *own]).node(arguments[0])
    values = [float(value) for value in (node.place if name == "nodeCoord" else node.mass)]
    return values[arguments[1] - 1] if len(arguments) > 1 else values


def _need_one_sample(commands: list[Command]) -> None:
    for command in commands:
        for word in filter(is_varying, command.arguments):
            float(word)  # which spoils the attempt to record many samples at once


def dense_row(model: Model, row: Row) -> Floats:
    reduced = model.reduced(row)
    return np.array([reduced.get(dof, 0.0) for dof in model.free()], float)


def dense_matrix(model: Model, terms: Iterable[tuple[Row, Value]]) -> Floats:
    """The sum of weight x row' x row, on the free degrees of freedom of one sample."""
    numbers = {dof: i for i, dof in enumerate(model.free())}
    matrix = np.zeros((len(numbers), len(numbers)))
    for row, weight in terms:
        reduced = model.reduced(row)
        places, values = [numbers[dof] for dof in reduced], list(reduced.values())
        matrix[np.ix_(places, places)] += weight * np.outer(values, values)
    return matrix


def eigenvalues(model: Model) -> Floats:
    """Squared circular frequencies at the initial tangent, lowest first."""
    from scipy.linalg import eigh

    mass = dense_matrix(model, (({dof: 1.0}, m) for dof, m, _ in model.masses()))
    stiffness = dense_matrix(model, ((s.row, s.material.tangent) for s in model.springs()))
    # Inverted, because the mass matrix may be singular.
    inverse: Floats = eigh(mass, stiffness, eigvals_only=True)[::-1]
    return np.asarray(1 / inverse[inverse > 1e-14 * inverse[0]])
