"""What the user knows of the market, and what the trades turn out to need of it."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass
class Setting:
    as_of: dt.date | None
    currency: str | None  # the base
    indices: Collection[str]  # those that the market has a curve for

    projected: dict[str, str] = field(default_factory=dict)  # the others, with what they became
    assets: dict[str, str] = field(default_factory=dict)  # with their currencies

    def is_past(self, date: dt.date) -> bool:
        return self.as_of is not None and date <= self.as_of
