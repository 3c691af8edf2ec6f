"""The settings that name parts of the outlook: events, and the drivers of own series."""

from collections import Counter
from math import inf
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, FiniteFloat, StringConstraints, model_validator

from flows.errors import nearest

# The outlook is imported only where the settings name it, since every command reads them and it is slow to load.


def _known_indicator(name: str) -> str:
    from model.outlook.years import INDICATORS

    if name not in INDICATORS:
        raise ValueError(f"the outlook has no indicator {name!r}{nearest(name, INDICATORS)}")
    return name


def _known_drivers(names: tuple[str, ...]) -> tuple[str, ...]:
    from model.outlook.extending import SERIES

    for name in names:
        if name not in SERIES:
            raise ValueError(f"the outlook has no series {name!r}{nearest(name, SERIES)}")
    return tuple(dict.fromkeys(names))


class RiskOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    event: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
    indicator: Annotated[str, AfterValidator(_known_indicator)]
    above: FiniteFloat | None = None
    below: FiniteFloat | None = None

    @property
    def limits(self) -> tuple[float, float]:
        return -inf if self.above is None else self.above, inf if self.below is None else self.below

    @model_validator(mode="after")
    def _can_happen(self) -> Self:
        above, below = self.limits
        if self.above is None and self.below is None:
            raise ValueError(f"{self.event!r} needs 'above', 'below' or both")
        if above >= below:
            raise ValueError(f"{self.event!r} cannot happen: no figure is above {above:g} and below {below:g}")
        return self


def _named_once(risks: list[RiskOptions]) -> list[RiskOptions]:
    from model.outlook.risks import USUAL_EVENTS

    names = Counter([*(event.name for event in USUAL_EVENTS), *(risk.event for risk in risks)])
    [(commonest, times)] = names.most_common(1)
    if times > 1:
        raise ValueError(f"there is already an event {commonest!r}; give each a name of its own")
    return risks


Risks = Annotated[list[RiskOptions], AfterValidator(lambda risks: risks and _named_once(risks))]
Drivers = Annotated[tuple[str, ...], AfterValidator(lambda names: names and _known_drivers(names))]
