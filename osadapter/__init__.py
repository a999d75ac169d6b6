"""Seismic failure probabilities for OpenSeesPy models."""

from pathlib import Path

# In a checkout `models` and `reliability` lie beside this folder; a wheel puts them inside it.
if not (Path(__file__).parent / "reliability").is_dir():
    __path__.append(str(Path(__file__).parent.parent))
