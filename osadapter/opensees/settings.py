"""The study's [analysis.opensees] table."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from ..core.study_table import Table, as_list

Arguments = Annotated[tuple[str | int | float, ...] | None, BeforeValidator(as_list)]


class OpenSeesSettings(Table):
    """The arguments of OpenSeesPy's command of each name, in place of the adapter's own."""

    algorithm: Arguments = None
    test: Arguments = None
    integrator: Arguments = None
    system: Arguments = None
    numberer: Arguments = None
    constraints: Arguments = None
    retries: int = Field(4, ge=0, le=4)
