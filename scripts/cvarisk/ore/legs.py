"""One fixed or floating leg."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass

from cvarisk.ore.elements import Node, UnsupportedError, parse_date
from cvarisk.ore.schedule import Period, Schedule, parse_period, read_schedule
from cvarisk.ore.setting import Setting

_DAY_COUNTS = {
    spelling: ours
    for ours, spellings in {
        "ACT/360": "a360 act/360 actual/360",
        "ACT/365F": "a365 a365f act/365 act/365.fixed actual/365(fixed)",
        "30/360": "t360 30/360 30u/360 30us/360 30/360us 30/360(us) 30/360(bondbasis)",
        "30E/360": "30e/360 30e/360(eurobondbasis)",
        "ACT/ACT": "act/act actactisda act/act.isda actual/actual(isda) actualactual(isda)",
    }.items()
    for spelling in spellings.split()
}

_Notional = float | dict[dt.date, float]


@dataclass(frozen=True)
class Leg:
    node: Node
    pays: bool
    currency: str
    notional: _Notional
    schedule: Schedule
    day_count: str
    rate: float  # the fixed rate, or the spread
    index: str | None  # None for a fixed leg
    exchanges: tuple[bool, bool]  # of the notional, at the start and at maturity


def read_index(node: Node, period: Period, currency: str, setting: Setting) -> str:
    """ORE's names are CCY-NAME-TENOR, and CCY-NAME for an overnight index."""
    name = node.text("Index")
    parts = re.fullmatch(r"([A-Z]{3})-[^-]+(?:-(\w+))?", name)
    if not parts or parts[1] != currency:
        raise UnsupportedError("Index", f"{name} is not a rate in {currency}")
    if parts[2] in (None, "1D", "ON"):
        setting.projected[name] = "overnight"
        return "overnight"
    tenor = parse_period("Index", parts[2])
    if abs(tenor.days - period.days) > period.days / 10:
        raise UnsupportedError("Index", f"{name} is paid over periods of {period}")
    if name in setting.indices:
        return name
    setting.projected[name] = "term"
    return "term"


def _notional(leg: Node, schedule: Schedule) -> _Notional:
    """ORE gives one for each period in turn, or each with the date from which it holds."""
    nodes = leg.all("Notionals/Notional") or [leg.child("Notionals/Notional")]
    dates = [node.element.get("startDate") for node in nodes]
    if any(dates):
        starts = [parse_date("startDate", date) if date else schedule.start for date in dates]
        is_sound = starts[0] <= schedule.start and starts == sorted(set(starts))
    else:
        starts, is_sound = schedule.dates[: len(nodes)], len(nodes) < len(schedule.dates)
    if not is_sound:
        raise UnsupportedError("Notionals", "they do not match the periods")
    steps = zip(starts, (node.number() for node in nodes), strict=True)
    changes = dict(next(run) for _, run in itertools.groupby(steps, lambda step: step[1]))
    if min(changes.values()) < 0:
        raise UnsupportedError("Notionals", "one is negative")
    return changes if len(changes) > 1 else changes[starts[0]]


def _floating_index(data: Node, schedule: Schedule, currency: str, setting: Setting) -> str:
    index = read_index(data, schedule.period, currency, setting)
    is_overnight = index == "overnight"
    if data.flag("IsInArrears", is_overnight) != is_overnight:
        raise UnsupportedError("IsInArrears", "term rates fix in advance, and overnight ones not")
    if data.constant("Gearings/Gearing", 1) != 1:
        raise UnsupportedError("Gearings", "a coupon cannot be geared")
    for term in ("HasSubPeriods", "NakedOption", "LocalCapFloor"):
        if data.flag(term, False):
            raise UnsupportedError(term, "this term has no counterpart")
    if data.flag("IsAveraged", False) and is_overnight:
        data.simplify("IsAveraged", "the overnight rate is compounded, not averaged")
    if data.flag("IncludeSpread", False) and is_overnight:
        data.simplify("IncludeSpread", "the spread is added after compounding")
    if not is_overnight and not data.has("FixingDays"):
        data.simplify("FixingDays", "rates are fixed on the first day of their period")
    for term in ("FixingDays", "Lookback", "RateCutoff"):
        if (lag := data.text(term, "0")).upper() not in ("0", "0D"):
            data.simplify(term, f"the lag of {lag} is held as 0")
    return index


def read_leg(leg: Node, setting: Setting) -> Leg:
    is_fixed = leg.choice("LegType", {"fixed": True, "floating": False})
    for term in (
        "Notionals/FXReset",
        "Amortizations",
        "FloatingLegData/Caps",
        "FloatingLegData/Floors",
    ):
        if leg.has(term):
            raise UnsupportedError(term.rpartition("/")[2], "this term has no counterpart")
    currency, schedule = leg.currency("Currency"), read_schedule(leg)
    if is_fixed:
        rate, index = leg.constant("FixedLegData/Rates/Rate"), None
    else:
        data = leg.child("FloatingLegData")
        rate = data.constant("Spreads/Spread", 0)
        index = _floating_index(data, schedule, currency, setting)
    if (lag := leg.text("PaymentLag", "0")).upper() not in ("0", "0D"):
        leg.simplify("PaymentLag", f"the lag of {lag} is held as 0")

    day_count = leg.choice("DayCounter", _DAY_COUNTS)
    if day_count == "30/360" and any(date.month == 2 and date.day > 27 for date in schedule.dates):
        leg.simplify("DayCounter", "30/360 is the bond basis, with no rule for February's end")
    first, last, amortising = (
        leg.flag(f"Notionals/Exchanges/Notional{when}Exchange", False)
        for when in ("Initial", "Final", "Amortizing")
    )
    notional = _notional(leg, schedule)
    if isinstance(notional, dict) and (first or last or amortising):
        raise UnsupportedError("Exchanges", "a notional that changes cannot be exchanged")
    pays = leg.flag("Payer")
    return Leg(leg, pays, currency, notional, schedule, day_count, rate, index, (first, last))
