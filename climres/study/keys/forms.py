"""Forms of value that many sections share."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from climres.io.settings import Number, Whole

Name = Annotated[str, Field(min_length=1, max_length=200)]
DatedNumber = Number | dict[str, Number]
ByHorizon = Number | dict[Whole, Number]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


OneOrMore = (BeforeValidator(as_list), Field(min_length=1))
