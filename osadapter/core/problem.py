"""What a solver is given and what it returns. Workers import this, so it needs NumPy alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from .cautions import Caution
from .files import HowRead

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The store holds their places, so a new one goes last.
STATUSES = ("ok", "error", "exit", "crash", "timeout", "not-converged", "not-finite", "collapsed")
COLLAPSED = STATUSES.index("collapsed")
HISTORY_POINTS = 4000

NodeQuantity = Literal[
    "displacement", "velocity", "acceleration", "absolute-acceleration", "reaction", "drift"
]
ElementQuantity = Literal["deformation", "force", "stress", "element-response"]


@dataclass(frozen=True)
class Target:
    """Which of a script's own values a variable or a parameter takes the place of."""

    name: str
    at: tuple[str, int] | None = None  # a file and a line
    replaces: float | None = None  # a number typed inline
    anywhere: bool = False  # also attributes, keys of dicts and keyword arguments
    is_argument: bool = False  # of the function that is called, so no line is rewritten
    negated: bool = False  # the study gives the size of a value that is negative in the script


@dataclass(frozen=True)
class Program:
    """The user's code. A function is `entry(p)`. A script has one of three forms.

    `build` is `build(ops, p)`. `program` is a notebook, or a file of Python or Tcl, that runs from
    top to bottom. `call` is the function `entry`, which gets its arguments by their names.
    """

    path: Path
    entry: str
    kind: Literal["script", "function"]
    files: tuple[Path, ...] = ()  # data files that parameters name by their absolute paths
    form: Literal["build", "program", "call"] = "build"
    takeover: int = 1  # which of the script's earthquake analyses is ours
    targets: tuple[Target, ...] = ()
    roots: tuple[Path, ...] = ()  # folders that it imports from, besides its own

    @property
    def is_tcl(self) -> bool:
        return self.path.suffix.lower() == ".tcl"


@dataclass(frozen=True)
class Response:
    """One scalar history, in the model's units, multiplied by `factor`.

    `drift` is the displacement of `node` less that of `base`. `deformation` and `force` are the
    element's basic ones: elongation and axial force (tension positive) of a truss, direction
    number `component` (from 1) of a link, basic component `component` of a beam. `stress` is the
    material's stress in a truss or link. `element-response` is value `component` of
    `eleResponse(element, *arguments)`. A `residual` response is 0 until the last instant, where
    it takes its final value.

    `base-shear` is the sum of all supports' reactions in `dof`, reversed. A `resultant` is the root
    of the sum of the squares of its `parts`, at each instant. No solver is given a `largest`.
    """

    name: str
    quantity: NodeQuantity | ElementQuantity | Literal["base-shear", "resultant", "largest"]
    node: int | None = None
    dof: int | None = None
    base: int | None = None
    element: int | None = None
    component: int = 1
    arguments: tuple[str | int | float, ...] = ()
    residual: bool = False
    factor: float = 1.0
    parts: "tuple[Response, ...]" = ()


@dataclass(frozen=True)
class Layout:
    """The model that one run of the script made."""

    nodes: Mapping[int, tuple[float, ...]]
    elements: Mapping[int, tuple[int, ...]]
    read: frozenset[str]  # the keys of p that the script looked at
    warnings: tuple[Caution, ...] = ()
    calls_opensees: bool = False  # said of a function
    shakes: bool = False  # the script has an earthquake analysis of its own
    analyses: bool = False  # it analyses the model before any earthquake
    longest_step: float = math.inf  # the script's own, if its method does not iterate
    next_motion: str = ""  # where the script may start another earthquake after ours
    seconds: float = 0.0  # that it ran for
    vertical: int = 3  # the direction that seems to point up
    read_as: tuple[HowRead, ...] = ()  # the tables that it read with our readers
    fixed: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # each node's dofs, from 1
    ties: tuple[tuple[int, int], ...] = ()  # pairs of nodes that a constraint joins

    def elevation(self, node: int) -> float:
        """A model in one dimension is taken to stand on end."""
        place = self.nodes[node]
        return place[min(self.vertical, len(place)) - 1]


def vertical_axis(places: Floats, supports: Floats, load: Floats) -> int:
    """From 0: the last, unless gravity or the supports show that a model in space has y upwards.

    `places` are those of all nodes, and `supports` of those that are held along every axis.
    """
    if places.shape[1] < 3:
        return int(places.shape[1]) - 1
    if load[1:].any():
        return 1 + int(np.abs(load[1:]).argmax())
    if not len(supports):
        return 2
    stands_on = [
        np.ptp(places[:, i]) > 0 and (supports[:, i] == places[:, i].min()).all() for i in (1, 2)
    ]
    return 1 if stands_on[0] and not stands_on[1] else 2


def vertical_direction(places: Floats, supports: Floats, load: Floats) -> int:
    """3 also stands for none: in one dimension, or for one point in a plane seen from above."""
    if places.shape[1] == 1 or not (np.ptp(places, axis=0).any() or load.any()):
        return 3
    return vertical_axis(places, supports, load) + 1


@dataclass(frozen=True)
class Samples:
    """Points to analyse. What comes of a row never depends on the other rows."""

    names: tuple[str, ...]
    values: Floats  # (samples, variables)
    motion: Ints  # the record of a suite, or the noise stream of a random process
    scale: Floats  # multiplies the ground acceleration
    traced: Flags  # keep this sample's histories
    noise: Floats | None = None  # (samples, Shaking.noise_size); replaces the noise streams

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Ints | slice) -> "Samples":
        noise = None if self.noise is None else self.noise[rows]
        return Samples(
            self.names,
            self.values[rows],
            self.motion[rows],
            self.scale[rows],
            self.traced[rows],
            noise,
        )

    @classmethod
    def join(cls, parts: "list[Samples]") -> "Samples":
        values, motion, scale, traced = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("values", "motion", "scale", "traced")
        )
        noises = [part.noise for part in parts if part.noise is not None]
        noise = np.concatenate(noises) if noises else None
        return cls(parts[0].names, values, motion, scale, traced, noise)

    def point(self, row: int) -> dict[str, float]:
        """One sample's variables as built-in floats, which is all that OpenSeesPy accepts."""
        return dict(zip(self.names, self.values[row].tolist(), strict=True))


@dataclass(frozen=True)
class History:
    """The traced responses of one sample, thinned to at most HISTORY_POINTS instants."""

    time: Floats
    values: Floats  # (len(Problem.traced), instants)


class Analysed(ABC):
    """Samples, each of which has a status and its extremes."""

    status: NDArray[np.uint8]

    @property
    @abstractmethod
    def final(self) -> Floats:
        """(2, samples, responses): the minima and the maxima of the whole analysis."""

    @property
    def peak(self) -> Floats:
        """The largest absolute value, (samples, responses). NaN unless it ran to its end."""
        return np.where(self.ok[:, None], np.abs(self.final).max(axis=0), np.nan)

    def __len__(self) -> int:
        return len(self.status)

    @property
    def ok(self) -> Flags:
        """It ran to its end."""
        return np.equal(self.status, 0)

    @property
    def collapsed(self) -> Flags:
        return np.equal(self.status, COLLAPSED)

    @property
    def failed(self) -> Flags:
        """The analysis gave no result."""
        return ~(self.ok | self.collapsed)


@dataclass
class Extremes(Analysed):
    """Running minimum and maximum over [0, t] for each t of `Problem.time`.

    The value at t = 0, after any static stage, is included. A failed sample holds NaN. A collapsed
    one keeps what it had reached, and has NaN for a residual value.
    """

    low: Floats  # (samples, responses, times)
    high: Floats
    status: NDArray[np.uint8]  # index into STATUSES
    notes: dict[int, str] = field(default_factory=dict)  # by row: cause and output, or the retry
    histories: dict[int, History] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # `state` of each path that the code used
    seconds_each: float = math.inf  # what a sample took, if it succeeded and its solver times it

    @classmethod
    def blank(cls, samples: int, responses: int, times: int) -> Self:
        shape = (samples, responses, times)
        return cls(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(samples, np.uint8))

    @property
    def final(self) -> Floats:
        return np.stack([self.low[:, :, -1], self.high[:, :, -1]])

    def beyond(self, bounds: Mapping[int, float]) -> Flags:
        """(samples, times): whether any of these responses has passed its bound, either way."""
        columns, sizes = list(bounds), np.array(list(bounds.values()))[:, None]
        passed = (self.high[:, columns] > sizes) | (self.low[:, columns] < -sizes)
        return np.asarray(passed.any(axis=1))

    def take(self, rows: Ints) -> "Extremes":
        old = list(enumerate(rows.tolist())) if self.notes or self.histories else []
        return Extremes(
            self.low[rows],
            self.high[rows],
            self.status[rows],
            {new: self.notes[row] for new, row in old if row in self.notes},
            {new: self.histories[row] for new, row in old if row in self.histories},
            dict(self.files),
        )

    def put(self, rows: Ints, part: "Extremes") -> None:
        """Copy all of `part` into these rows."""
        self.low[rows], self.high[rows], self.status[rows] = part.low, part.high, part.status
        self.notes.update({int(rows[row]): note for row, note in part.notes.items()})
        self.histories.update({int(rows[row]): one for row, one in part.histories.items()})
        self.files.update(part.files)


class Shaking(Protocol):
    """Ground acceleration in the model's units: linear between its points, from t = 0."""

    @property
    def directions(self) -> tuple[int, ...]:
        """The global direction (1 to 3) of each component."""

    @property
    def noise_size(self) -> int:
        """Standard normals behind one motion of a random process; 0 for records."""

    def grid(self, motion: int) -> tuple[float, int]:
        """The step and the number of points; the analysis ends at the last point."""

    def ground(self, motions: Ints, noise: Floats | None = None) -> Floats:
        """(motions, directions, points) for motions of one grid, before `Samples.scale`."""


@dataclass(frozen=True)
class Problem:
    """Everything about an analysis that is the same for all of its samples."""

    program: Program
    parameters: Mapping[str, Any]  # p is these, overridden by the sample's variables
    responses: tuple[Response, ...]
    shaking: Shaking | None  # None for a static study and for a function
    time: Floats  # rises from 0 to the end of the longest motion
    traced: tuple[int, ...] = ()  # indices of the responses whose histories are kept
    timeout: float = 600.0
    settings: Mapping[str, Any] = field(default_factory=dict)  # the study's [analysis.opensees]
    own_motion: bool = False  # `shaking` was measured on the script, whose patterns stay
    # By the index of a response: the absolute value beyond which a sample has collapsed, and ends.
    collapse: Mapping[int, float] = field(default_factory=dict)


class Solver(Protocol):
    """Turns samples into extremes."""

    @property
    def version(self) -> str:
        """Changes whenever the numbers might, so that stored samples are not reused."""

    def solve(self, samples: Samples, step: float) -> Iterator[tuple[Ints, Extremes]]:
        """Yield rows of `samples` with their extremes as they finish, each row once.

        No time step is longer than `step`. A sample that fails is yielded with its status.
        """


def substeps(motion_step: float, step: float) -> int:
    """Analysis steps to one step of the motion, so that no point of the motion is skipped."""
    return max(1, math.ceil(motion_step / step - 1e-9))


def step_marks(time: Floats, step: float, steps: int) -> Ints:
    """The last of `steps` analysis steps that each instant of `time` includes."""
    marks: Ints = np.minimum(np.floor(time / step + 1e-6).astype(np.int64), steps)
    marks[-1] = steps
    return marks


def thinned(instants: int) -> int:
    """The stride that brings a history down to HISTORY_POINTS."""
    return math.ceil(instants / HISTORY_POINTS)
