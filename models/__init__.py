"""The bundled OpenSeesPy models and their studies, to be read and copied."""

from pathlib import Path

BUNDLED = ("oil-damper-frame", "self-centering", "space-grid")


def bundled_file(name: str, suffix: str) -> Path:
    """A bundled model's script (".py") or study (".toml")."""
    return Path(__file__).with_name(name.replace("-", "_") + suffix)
