"""The bundled OpenSeesPy models and their studies, to be read and copied."""

from pathlib import Path

BUNDLED = ("oil-damper-frame", "self-centering", "space-grid")
"""The names of the bundled studies, which `run` takes in the place of a path."""


def bundled_file(name: str, suffix: str) -> Path:
    """The path of the script (`suffix` ".py") or the study (".toml") of a name in `BUNDLED`."""
    return Path(__file__).with_name(name.replace("-", "_") + suffix)
