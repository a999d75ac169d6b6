"""A model's natural modes, at the tangent stiffness that its static stages leave."""

from collections.abc import Iterable, Iterator
from copy import copy

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csc_array
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from ..core.problem import Floats, Ints
from ..errors import InputError
from .model import Model
from .newton.layout import NewtonLayout
from .ties import Dof, Row
from .time_loop import Batch, Output
from .values import Value

_DENSE_MASSES = 120  # degrees of freedom with mass, up to which all modes are found


class _Matrices:
    """A symmetric matrix for each sample, from the entries of one triangle."""

    def __init__(self, entries: Iterable[tuple[int, int]], values: Floats, size: int) -> None:
        i, j = np.array(list(entries), np.int64).reshape(-1, 2).T
        off = np.flatnonzero(i != j)
        numbers = 1.0 + np.r_[np.arange(len(i)), off]
        self._shape = csc_array((numbers, (np.r_[i, j[off]], np.r_[j, i[off]])), (size, size))
        self._values, self._order = values, self._shape.data.astype(np.int64) - 1
        self.vary = bool((values != values[0]).any())

    def __getitem__(self, sample: int) -> csc_array:
        matrix = copy(self._shape)
        matrix.data = self._values[sample, self._order]
        return matrix


def _summed(
    model: Model, dofs: list[Dof], terms: Iterable[tuple[Row, Value]], samples: int
) -> _Matrices:
    """The sum of weight × row' × row."""
    numbers = {dof: i for i, dof in enumerate(dofs)}
    entries: dict[tuple[int, int], Value] = {}
    for row, weight in terms:
        reduced = [(numbers[dof], c) for dof, c in model.reduced(row).items()]
        for i, a in reduced:
            for j, b in reduced:
                if i >= j:
                    entries[i, j] = entries.get((i, j), 0.0) + weight * a * b
    values = np.empty((samples, len(entries)))
    for column, value in enumerate(entries.values()):
        values[:, column] = value
    return _Matrices(entries, values, len(dofs))


def _stiffness(model: Model, samples: int) -> tuple[list[Dof], _Matrices]:
    """The Newton kernel finds it, unless it is the sum of the springs' initial tangents."""
    sections = any(
        one.geometry or (one.beam and one.beam.points) for one in model.elements.values()
    )
    if not (sections or (model.stages and model.is_nonlinear)):
        dofs, springs = model.free(), ((s.row, s.material.tangent) for s in model.springs())
        return dofs, _summed(model, dofs, springs, samples)
    layout = NewtonLayout(model, 1.0)
    entries = layout.pattern.places
    layout.measure([[[(layout.matrix + k, 1.0)]] for k in entries.values()], [False] * len(entries))
    layout.complete(samples, static_only=True)
    zero, none = np.zeros(1, np.int64), np.zeros(0, np.int64)
    batch = Batch(
        *(layout.size, layout.shared, layout.varying, layout.values, np.zeros((1, 1, 1)), zero),
        *(np.zeros(samples, np.int64), np.zeros(samples), zero, none, np.full(samples, -1)),
    )
    low, high = np.empty((2, samples, len(entries), 1))
    out = Output(low, high, np.zeros((0, 0, 0)), np.zeros(samples))
    layout.kernel(layout.plan(), layout.gauges, batch, out, 1.0, 1, 1)
    low[out.faults != 0] = np.nan
    return layout.dofs, _Matrices(entries, low[:, :, 0], len(layout.dofs))


def _modes(model: Model, wanted: int, samples: int) -> Iterator[tuple[Floats, dict[Dof, Floats]]]:
    """For each sample: squared circular frequencies, and M φ for shapes of unit modal mass."""
    dofs, stiffness = _stiffness(model, samples)
    masses = _summed(model, dofs, (({dof: 1.0}, m) for dof, m, _ in model.masses()), samples)
    for sample in range(samples):
        if sample == 0 or masses.vary:
            heavy, root = _root(masses[sample])
        values, shapes = _lowest(stiffness[sample], heavy, root, wanted)
        yield values, dict(zip((dofs[i] for i in heavy.tolist()), root @ shapes, strict=True))


def _root(mass: csc_array) -> tuple[Ints, csc_array]:
    """The dofs that have mass, and on them R with M = R R'."""
    heavy = np.flatnonzero(mass.diagonal() > 0)
    mass = mass[np.ix_(heavy, heavy)]
    if mass.nnz == len(heavy):
        return heavy, mass.sqrt()
    inertias, axes = eigh(mass.toarray())  # a rigid body may have fewer than it has dofs
    real = inertias > 1e-14 * inertias[-1]
    return heavy, csc_array(axes[:, real] * np.sqrt(inertias[real]))


def _lowest(stiffness: csc_array, heavy: Ints, root: csc_array, wanted: int) -> tuple[Floats, ...]:
    """ω² and y of R' F R y = y / ω², with F the flexibility of the dofs that have mass.

    A model that is singular, or did not stand its loads, has none.
    """
    size = root.shape[1]
    try:
        factors = splu(stiffness) if size and np.isfinite(stiffness.data).all() else None
    except RuntimeError:
        factors = None
    if factors is None:
        return np.zeros(0), np.zeros((size, 0))

    def flexibility(y: Floats) -> Floats:
        loads = np.zeros((y.size // size, stiffness.shape[0]))
        loads[:, heavy] = (root @ y).T
        # One by one: for several at once, BLAS starts threads that cost far more than the work.
        return np.asarray(np.array([factors.solve(load)[heavy] for load in loads]) @ root).T

    if size <= max(_DENSE_MASSES, 4 * wanted):
        inverses, shapes = eigh(flexibility(np.eye(size)))
    else:
        operator = LinearOperator((size, size), flexibility, dtype=float)
        inverses, shapes = eigsh(operator, wanted, v0=np.sin(np.arange(1.0, size + 1)))
    first = np.argsort(-np.abs(inverses))[:wanted]
    first = first[np.abs(inverses[first]) > 1e-14 * np.abs(inverses).max()]
    first = first[np.argsort(1 / inverses[first])]
    return 1 / inverses[first], shapes[:, first]


def eigenvalues(model: Model, wanted: int, samples: int = 1) -> Floats:
    """(samples, modes), lowest first. There are fewer modes if there are fewer masses."""
    found = [values for values, _ in _modes(model, wanted, samples)]
    if not all(len(values) == len(found[0]) > 0 for values in found):
        raise InputError(
            "eigen: the model is a mechanism, or has no mass, or did not stand its loads"
        )
    return np.array(found)


def first_shape(model: Model, wanted: int) -> dict[int, list[float]]:
    """Each node's part in the lowest of `wanted` modes: its deflection under the forces M φ."""
    (_, forces), (dofs, stiffness) = next(_modes(model, wanted, 1)), _stiffness(model, 1)
    load = np.array([forces[dof][0] if dof in forces else 0.0 for dof in dofs])
    moved = dict(zip(dofs, splu(stiffness[0]).solve(load), strict=True))

    def part(dof: Dof) -> float:
        return float(sum(weight * moved[own] for own, weight in model.reduced({dof: 1.0}).items()))

    return {t: [part((t, d)) for d in range(len(node.mass))] for t, node in model.nodes.items()}


def modal_dashpots(model: Model, samples: int) -> list[tuple[Row, Value]]:
    """Modal damping is Σ 2 ζ ω (M φ) (M φ)': a dashpot on the row M φ of each mode."""
    if not (damping := model.modal_damping):
        return []
    count = len(damping.ratios)
    values, forces = np.ones((count, samples)), dict[Dof, Floats]()
    sound = np.zeros(samples, np.bool_)
    for sample, (own, shapes) in enumerate(_modes(damping.model, count, samples)):
        if len(own) == count and (own > 0).all():
            values[:, sample], sound[sample] = own, True
            for dof, force in shapes.items():
                forces.setdefault(dof, np.zeros((count, samples)))[:, sample] = force
    model.require(sound, "modalDamping: the model is unstable, or has fewer modes than eigen wants")
    return [
        ({dof: own[i] for dof, own in forces.items()}, 2 * ratio * np.sqrt(values[i]))
        for i, ratio in enumerate(damping.ratios)
    ]
