"""The study's responses, its limits on them, and the limit at which a sample has collapsed."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ..core.problem import ElementQuantity, NodeQuantity
from ..core.study_table import AnyCase, Positive, Table, as_list

Tags = int | Annotated[tuple[int, ...], Field(min_length=1)] | Literal["all"]
Names = Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(as_list)]

_ANYWHERE = {"quantity", "unit", "convert_to"}


class ResponseSpec(Table):
    """One response, one for each of several nodes, elements or storeys, or one made of others."""

    quantity: Annotated[Literal[NodeQuantity, ElementQuantity, "base-shear"] | None, AnyCase] = None
    largest: Names | None = None
    resultant: Annotated[tuple[str, ...], Field(min_length=2, max_length=3)] | None = None
    node: Tags | None = None
    nodes: Annotated[tuple[int, ...], Field(min_length=2)] | None = None  # from the bottom up
    dof: int | None = Field(None, ge=1, le=6)
    element: Tags | None = None
    component: int = Field(1, ge=1)
    arguments: tuple[str | int | float, ...] = ()
    height: Positive | tuple[Positive, ...] | Literal["auto"] | None = None  # gives drift ratios
    residual: bool = False
    unit: str = ""
    convert_to: str | None = None

    @property
    def named(self) -> tuple[str, ...]:
        """The other responses that it is made from."""
        return self.largest or self.resultant or ()

    @field_validator("dof", mode="before")
    @classmethod
    def _one_direction(cls, given: Any) -> Any:
        if isinstance(given, list | tuple):
            raise ValueError(
                'is one direction. Give each its own response, and join them as resultant = ["x", '
                '"y"]'
            )
        return given

    @model_validator(mode="after")
    def _keys_fit_quantity(self) -> Self:
        if [self.quantity, self.largest, self.resultant].count(None) != 2:
            raise ValueError("give exactly one of quantity, largest and resultant")
        kind: str = self.quantity or ("largest" if self.largest else "resultant")
        if not self.quantity:
            needed, optional = {kind}, set[str]()
        elif kind == "drift":
            needed, optional = {"nodes", "dof"}, {"height", "residual"}
        elif kind == "base-shear":
            needed, optional = {"dof"}, {"residual"}
        elif kind in get_args(NodeQuantity):
            needed, optional = {"node", "dof"}, {"residual"}
        elif kind == "element-response":
            needed, optional = {"element", "arguments"}, {"component", "residual"}
        else:
            needed, optional = {"element"}, {"component", "residual"}
        given = set(self.model_dump(exclude_defaults=True)) - _ANYWHERE
        if given - optional != needed:
            raise ValueError(
                f"a {kind} takes {' and '.join(sorted(needed))}, "
                f"but has {' and '.join(sorted(given - (optional & {'residual'}))) or 'neither'}"
            )
        if self.nodes and len(set(self.nodes)) < len(self.nodes):
            raise ValueError("a drift needs two different nodes for each storey")
        if (
            self.nodes
            and isinstance(self.height, tuple)
            and len(self.height) != len(self.nodes) - 1
        ):
            raise ValueError(f"these nodes make {len(self.nodes) - 1} storeys; give each a height")
        if self.resultant and len(set(self.resultant)) < len(self.resultant):
            raise ValueError("a resultant needs different responses")
        return self


class Limit(Table):
    response: str
    max: float | str | None = None
    min: float | str | None = None
    upper: float | str | None = None

    @property
    def bounds(self) -> tuple[float | str | None, ...]:
        return self.max, self.min, self.upper

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.bounds == (None, None, None):
            raise ValueError(
                "give max (a bound on |response|), min (a lower bound), upper (an upper bound) or "
                "several"
            )
        if isinstance(self.max, float) and self.max <= 0:
            raise ValueError(
                "max bounds |response|, so it must be above 0; for a signed bound use min or upper"
            )
        for key, above in (("max", self.max), ("upper", self.upper)):
            if isinstance(above, float) and isinstance(self.min, float) and self.min >= above:
                raise ValueError(f"min must be below {key}")
        return self


class Collapse(Table):
    """A sample ends as soon as |response| passes `max`."""

    response: str
    max: Positive
