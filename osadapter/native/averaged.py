"""A recorded model as the matrices and flags that stochastic averaging takes."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..core.problem import Floats, Response
from ..errors import UnsupportedModelError
from ..reliability.averaging import Flag, FlagSystem
from .materials.self_centering import FLAG
from .model import Model
from .ties import Row
from .values import Value

_MAX_DOFS = 100


def flag_system(
    model: Model, direction: int, responses: Sequence[Response]
) -> tuple[FlagSystem, list[Floats], int | None]:
    """The system, each response's row on its displacements, and the first flag's element."""
    if beyond := model.beyond_springs():
        raise UnsupportedModelError(beyond)
    if model.stages:
        raise UnsupportedModelError("it takes no static stage, such as gravity")
    if len(model.free()) > _MAX_DOFS:
        raise UnsupportedModelError(f"it takes {_MAX_DOFS} degrees of freedom at most")
    flags, elements = [], []
    for tag, element in model.elements.items():
        for spring in element.springs:
            for part in spring.material.parts:
                if part.law is not FLAG:
                    raise UnsupportedModelError(
                        f"element {tag} is neither linear nor SelfCentering"
                    )
                k2, rest, top, bottom = part.parameters
                row = _dense_row(model, spring.row)
                flags.append(Flag(row, k2 + rest, k2 / (k2 + rest), 1 - bottom / top, top))
                elements.append(tag)
    springs, lumps = model.springs(), model.masses()
    mass = _dense_matrix(model, (({dof: 1.0}, m) for dof, m, _ in lumps))
    if np.any(np.diag(mass) <= 0):
        raise UnsupportedModelError("every degree of freedom needs a mass")
    dashpots = [(spring.row, spring.damping_at_rest) for spring in springs]
    system = FlagSystem(
        mass,
        _dense_matrix(model, dashpots + [({dof: 1.0}, m * alpha) for dof, m, alpha in lumps]),
        _dense_matrix(model, ((spring.row, spring.material.stiffness) for spring in springs)),
        np.array([model.direction(dof) == direction - 1 for dof in model.free()], float),
        tuple(flags),
    )
    return system, [_row(model, r) * r.factor for r in responses], next(iter(elements), None)


def _row(model: Model, response: Response) -> Floats:
    if response.residual or response.quantity not in ("displacement", "drift", "deformation"):
        raise UnsupportedModelError(
            f"'{response.name}' is not the peak of a displacement, drift or deformation"
        )
    if response.element is not None:
        element = model.elements[response.element]
        weights = element.components[response.component - 1][0]
        return np.asarray(
            sum(c * _dense_row(model, element.springs[i].row) for i, c in weights.items())
        )
    ends = ((response.node, 1.0), (response.base, -1.0))
    return _dense_row(model, {(n, (response.dof or 1) - 1): c for n, c in ends if n is not None})


def _dense_row(model: Model, row: Row) -> Floats:
    reduced = model.reduced(row)
    return np.array([reduced.get(dof, 0.0) for dof in model.free()], float)


def _dense_matrix(model: Model, terms: Iterable[tuple[Row, Value]]) -> Floats:
    """The sum of weight × row' × row."""
    rows = [(_dense_row(model, row), weight) for row, weight in terms]
    blank = np.zeros((len(model.free()),) * 2)
    return sum((weight * np.outer(row, row) for row, weight in rows), blank)
