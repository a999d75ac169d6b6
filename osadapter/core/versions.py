"""Our own version, and those of installed packages."""

from importlib import metadata

VERSION = "0.1.0"


def installed(package: str) -> str | None:
    """Found without importing the package."""
    return next((found.version for found in metadata.distributions(name=package)), None)
