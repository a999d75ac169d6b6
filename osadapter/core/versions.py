"""The versions of installed packages, found without importing them."""

from importlib import metadata


def installed(package: str) -> str | None:
    return next((found.version for found in metadata.distributions(name=package)), None)
