"""ORE's schedules as ours, which are a start, a maturity, and a period rolled back from it."""

import bisect
import calendar
import datetime as dt
import itertools
import re
import statistics
from dataclasses import dataclass
from typing import NamedTuple

from cvarisk.ore.elements import Node, UnsupportedError

MOST_PERIODS = 10_000

_ROLLS = {
    **dict.fromkeys(("f", "following"), "following"),
    **dict.fromkeys(("mf", "modifiedfollowing", "modifiedf"), "modified_following"),
    **dict.fromkeys(("u", "unadjusted", "indiff"), "unadjusted"),
}
_WITHOUT_HOLIDAYS = ("weekendsonly", "nullcalendar", "")


class Period(NamedTuple):
    length: int
    unit: str  # "m" or "d"

    def __str__(self) -> str:
        return f"{self.length}{self.unit}"

    @property
    def days(self) -> float:
        return self.length * (365.25 / 12 if self.unit == "m" else 1)

    def after(self, date: dt.date, times: int) -> dt.date:
        if self.unit == "d":
            return date + dt.timedelta(days=self.length * times)
        year, month = divmod(12 * date.year + date.month - 1 + self.length * times, 12)
        return dt.date(year, month + 1, min(date.day, _days_in(year, month + 1)))


def _days_in(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]


def parse_period(term: str, text: str) -> Period:
    found = re.fullmatch(r"(\d{1,4})([DWMY])", text.upper())
    if not found:
        raise UnsupportedError(term, f"{text!r} is not a period such as 2W or 6M")
    scale, unit = {"D": (1, "d"), "W": (7, "d"), "M": (1, "m"), "Y": (12, "m")}[found[2]]
    return Period(int(found[1]) * scale, unit)


def _rolled(origin: dt.date, limit: dt.date, period: Period) -> list[dt.date]:
    """Both ends and the dates between, in order, counted from the origin in either direction."""
    step = 1 if limit > origin else -1
    dates = [origin]
    while (
        origin != limit
        and (limit - (date := period.after(origin, step * len(dates)))).days * step > 0
    ):
        dates.append(date)
        if len(dates) > MOST_PERIODS:
            raise UnsupportedError("Tenor", f"it gives over {MOST_PERIODS} periods")
    return sorted({*dates, limit})


@dataclass(frozen=True)
class Schedule:
    dates: list[dt.date]  # as the tables will have them, before any roll
    period: Period
    rolls: list[str]  # ORE's conventions for it, the main one first

    @property
    def start(self) -> dt.date:
        return self.dates[0]

    @property
    def maturity(self) -> dt.date:
        return self.dates[-1]


def _dates_by_rules(rules: Node) -> tuple[list[dt.date], list[Period]]:
    start, end = rules.date("StartDate"), rules.date("EndDate")
    first = rules.date("FirstDate") if rules.has("FirstDate") else start
    last = rules.date("LastDate") if rules.has("LastDate") else end
    period = parse_period("Tenor", rules.text("Tenor"))
    if not (start <= first <= last <= end and start < end and period.length):
        raise UnsupportedError("Rules", "the dates are out of order, or the tenor is 0")
    is_forward = rules.choice("Rule", {"forward": True, "backward": False}, "Forward")
    origin, limit = (first, last) if is_forward else (last, first)
    dates = _rolled(origin, limit, period)
    if rules.flag("EndOfMonth", False) and origin.day == _days_in(origin.year, origin.month):
        dates[1:-1] = [date.replace(day=_days_in(date.year, date.month)) for date in dates[1:-1]]
    return sorted({start, *dates, end}), [period]


def _dates_by_list(listed: Node) -> tuple[list[dt.date], list[Period]]:
    listed.ignore("Tenor", "EndOfMonth")
    dates = sorted({node.date() for node in listed.all("Dates/Date")})
    if len(dates) < 2:
        raise UnsupportedError("Dates", "a schedule needs two dates")
    days = statistics.median_high((b - a).days for a, b in itertools.pairwise(dates))
    months = round(days * 12 / 365.25)
    return dates, [Period(months, "m")] * (months > 0) + [Period(days, "d")]


def _largest_gap(dates: list[dt.date], others: list[dt.date]) -> int:
    """In days, from a date of either schedule to the nearest of the other."""
    if dates == others:
        return 0
    gaps = [0]
    for these, those in ((dates, others), (others, dates)):
        for date in these:
            after = bisect.bisect_left(those, date)
            gaps.append(min(abs(near - date).days for near in those[max(after - 1, 0) : after + 1]))
    return max(gaps)


def _roll(node: Node, term: str, default: str) -> str:
    text = node.text(term, default)
    if (key := text.lower().replace(" ", "")) in _ROLLS:
        return _ROLLS[key]
    node.simplify(term, f"{text} is held as modified following")
    return "modified_following"


def _rolls(leg: Node, source: Node) -> list[str]:
    """Of the accrual dates, the last of them, and the payments, where each can move a date."""
    holidays = source.text("Calendar", "")
    main = _roll(source, "Convention", "Unadjusted" if source.element.tag == "Dates" else "MF")
    rolls = [main, _roll(source, "TermConvention", main.replace("_", ""))]
    if holidays.lower() == "nullcalendar":
        rolls = ["unadjusted"]
    payment = _roll(leg, "PaymentConvention", "Following")
    payment_holidays = leg.text("PaymentCalendar", holidays)
    if rolls[0] == "unadjusted" and payment_holidays.lower() != "nullcalendar":
        rolls.append(payment)  # or the dates are business days already
    for name in (holidays, payment_holidays):
        if name.lower() not in _WITHOUT_HOLIDAYS and set(rolls) != {"unadjusted"}:
            leg.simplify(
                "Calendar", f"the holidays of {name} count only if market.holidays has them"
            )
    return rolls


def read_schedule(leg: Node) -> Schedule:
    source = leg.child("ScheduleData/*")
    readers = {"Rules": _dates_by_rules, "Dates": _dates_by_list}
    if source.element.tag not in readers:
        raise UnsupportedError(source.element.tag, "this kind of schedule has no counterpart")
    dates, periods = readers[source.element.tag](source)
    choices = {period: _rolled(dates[-1], dates[0], period) for period in periods}
    period = min(periods, key=lambda each: _largest_gap(dates, choices[each]))
    if abs(len(choices[period]) - len(dates)) > 1:
        raise UnsupportedError("ScheduleData", "its periods are not regular")
    if gap := _largest_gap(dates, choices[period]):
        leg.simplify(
            "ScheduleData",
            f"dates are rolled back from the maturity by {period}, "
            f"which moves them by up to {gap} day{'s' * (gap > 1)}",
        )
    return Schedule(choices[period], period, _rolls(leg, source))
