"""Our own version, and those of installed packages."""

VERSION = "0.1.0"


def installed(package: str) -> str | None:
    """Found without importing the package."""
    from importlib import metadata  # here, because every command loads this file

    return next((found.version for found in metadata.distributions(name=package)), None)
