"""Answers to what a script asks of its model while it is being recorded."""

from typing import Any

import numpy as np

from ..errors import InputError, UnsupportedModelError
from ..scripts.commands import Command
from ..scripts.varying import Varying, with_arrays
from .modes import eigenvalues
from .reading.commands import count_of_modes, interpret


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
        return _eigen(commands, count_of_modes(arguments))
    own = []  # from the end, since scripts mostly ask about the nodes that they have just made
    for command in (earlier := reversed(commands)):
        if command.name in ("node", "mass") and command.arguments[0] == arguments[0]:
            own.append(command)
            if command.name == "node":
                break
    own.append(next(command for command in earlier if command.name == "model"))
    node = interpret(with_arrays(own[::-1])).node(arguments[0])
    values = [_for_script(value) for value in (node.place if name == "nodeCoord" else node.mass)]
    return values[arguments[1] - 1] if len(arguments) > 1 else values


def _eigen(commands: list[Command], wanted: int) -> list[Any]:
    commands = with_arrays(commands)
    arrays = (word for c in commands for word in c.arguments if isinstance(word, np.ndarray))
    samples = next(map(len, arrays), 0)
    with np.errstate(all="ignore"):
        model = interpret(commands, finished=False)
        if model.faults:
            raise InputError(model.faults[0][1])
        values = eigenvalues(model, wanted, samples or 1)
    return [_for_script(mode if samples else mode[0]) for mode in values.T]


def _for_script(value: Any) -> Any:
    return Varying(value.copy()) if isinstance(value, np.ndarray) else float(value)
