"""Seismic failure probabilities for OpenSeesPy models."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .core.versions import VERSION
from .errors import AnalysisError, InputError, OsadapterError, UnsupportedModelError

if TYPE_CHECKING:
    from .api import crosscheck, load_result, load_study, run
    from .methods.schema import Study
    from .result import Result

__version__ = VERSION
__all__ = [
    "AnalysisError",
    "InputError",
    "OsadapterError",
    "Result",
    "Study",
    "UnsupportedModelError",
    "crosscheck",
    "load_result",
    "load_study",
    "run",
]

# In a checkout `models` and `reliability` lie beside this folder; a wheel puts them inside it.
if not (Path(__file__).parent / "reliability").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

_PACKAGES = ("models", "motions", "reliability", "trusses")
_HOMES = {
    "crosscheck": ".api",
    "run": ".api",
    "Result": ".result",
    "load_result": ".api",
    "Study": ".methods.schema",
    "load_study": ".api",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that workers and `osadapter --help` start quickly.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    if name in _PACKAGES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module 'osadapter' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "__version__"]
