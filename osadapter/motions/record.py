"""A record, and the channels that readers find."""

from dataclasses import dataclass

from ..core.cautions import Caution
from ..core.problem import Floats
from ..tables.units import Unit

PLAUSIBLE_G = (0.005, 4.0)  # for the peak of a strong motion


@dataclass(frozen=True)
class Record:
    """One component of ground acceleration in m/s², from t = 0 at steps of `dt` seconds."""

    acceleration: Floats
    dt: float
    name: str = ""
    format: str = ""
    channel: str = ""
    warnings: tuple[Caution, ...] = ()
    vertical: bool = False  # the file, or its name, says so
    read_as: str = ""  # how the file was understood, for the report


@dataclass(frozen=True)
class Channel:
    """What a file itself says; None where it is silent."""

    values: Floats
    dt: float | None
    units: Unit | None
    name: str = ""
    warnings: tuple[Caution, ...] = ()
    vertical: bool = False
    other_steps: tuple[float, ...] = ()  # if the file states several, and `dt` is None


def miscount(declared: float, found: int, slack: float = 0) -> tuple[Caution, ...]:
    if abs(declared - found) <= slack:
        return ()
    return (
        Caution(
            "record-length",
            f"the header speaks of {declared:.0f} points, but the file holds {found}",
        ),
    )
