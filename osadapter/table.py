"""The base of every table of the study file."""

from pydantic import BaseModel, ConfigDict


class Table(BaseModel):
    """Immutable, with no unknown key and no NaN or infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
