"""Swaps, swaptions, caps and FRAs. Each reader gives the rows that together are the trade."""

import datetime as dt
from collections.abc import Sequence

from cvarisk.ore.elements import Node, Row, UnsupportedError
from cvarisk.ore.legs import Leg, read_index, read_leg
from cvarisk.ore.options import SIDES, read_exercise
from cvarisk.ore.schedule import Period
from cvarisk.ore.setting import Setting

LONGEST_LAG = dt.timedelta(days=7)  # by which a date may be moved, with a word, to hold a trade

_ACT_365_CURRENCIES = ("AUD", "CAD", "GBP", "HKD", "NZD", "PLN", "SGD", "THB", "ZAR")


def _dates(legs: Sequence[Leg]) -> Row:
    """The terms that a trade's legs must share."""
    node, schedule = legs[0].node, legs[0].schedule
    if any(
        (leg.schedule.start, leg.schedule.maturity) != (schedule.start, schedule.maturity)
        for leg in legs
    ):
        raise UnsupportedError("ScheduleData", "the legs start or end on different dates")
    rolls = [
        roll for leg in sorted(legs, key=lambda leg: not leg.index) for roll in leg.schedule.rolls
    ]
    if len(set(rolls)) > 1:
        node.simplify("Convention", f"one roll serves for all of the trade's dates: {rolls[0]}")
    return {"start": schedule.start, "maturity": schedule.maturity, "roll": rolls[0]}


def _accrual(leg: Leg) -> Row:
    kind = "float" if leg.index else "fixed"
    return {f"{kind}_period": str(leg.schedule.period), f"{kind}_day_count": leg.day_count}


def _floating_terms(leg: Leg) -> Row:
    return {"currency": leg.currency, "notional": leg.notional, "index": leg.index} | _accrual(leg)


def _fixed_for_floating(legs: Sequence[Leg]) -> tuple[bool, Row]:
    """Whether the fixed rate is paid, and a swap's other terms."""
    by_kind = sorted(legs, key=lambda leg: bool(leg.index))
    if [bool(leg.index) for leg in by_kind] != [False, True] or legs[0].pays == legs[1].pays:
        raise UnsupportedError("LegData", "a fixed leg needs one floating leg against it")
    fixed, floating = by_kind
    dates = _dates(legs)
    if fixed.currency != floating.currency:
        raise UnsupportedError("Currency", "the legs are in different currencies")
    if fixed.notional != floating.notional:
        raise UnsupportedError("Notionals", "the legs have different notionals")
    if fixed.exchanges != floating.exchanges:
        raise UnsupportedError("Exchanges", "only one leg pays its notional")
    rates = {"fixed_rate": fixed.rate, "float_spread": floating.rate}
    return fixed.pays, _floating_terms(floating) | rates | _accrual(fixed) | dates


def _floating_leg_alone(leg: Leg) -> Row:
    """That is a swap with a fixed rate of 0."""
    if any(leg.exchanges):
        raise UnsupportedError("Exchanges", "a leg by itself cannot pay its notional")
    side = "receiver" if leg.pays else "payer"
    terms = {"type": "swap", "side": side, "fixed_rate": 0.0, "float_spread": leg.rate}
    return terms | _floating_terms(leg) | _dates([leg])


def _cross_currency_swap(legs: Sequence[Leg], setting: Setting) -> Row:
    if len(legs) != 2 or legs[0].pays == legs[1].pays:
        raise UnsupportedError("LegData", "a cross-currency swap needs one leg each way")
    row: Row = {"type": "cross_currency_swap"} | _dates(legs)
    if not all(leg.exchanges[1] for leg in legs):
        raise UnsupportedError("Exchanges", "the notionals are not exchanged at maturity")
    if not all(leg.exchanges[0] for leg in legs) and not setting.is_past(row["start"]):
        raise UnsupportedError("Exchanges", "none at the start, and as_of does not show it is past")
    for leg in legs:
        for key, value in _accrual(leg).items():
            if row.setdefault(key, value) != value:
                raise UnsupportedError("LegData", f"two legs of one kind must share their {key}")
        rate = {"spread": leg.rate, "index": leg.index} if leg.index else {"rate": leg.rate}
        terms = {"currency": leg.currency, "notional": leg.notional} | rate
        row |= {f"{'pay' if leg.pays else 'receive'}_{key}": value for key, value in terms.items()}
    return row


def _legs(data: Node, setting: Setting) -> list[Leg]:
    return [read_leg(leg, setting) for leg in data.all("LegData") or [data.child("LegData")]]


def swap(data: Node, setting: Setting) -> list[Row]:
    legs = _legs(data, setting)
    data.choice("Settlement", {"physical": None}, "Physical")
    if len({leg.currency for leg in legs}) > 1:
        return [_cross_currency_swap(legs, setting)]
    if all(leg.index for leg in legs):
        return [_floating_leg_alone(leg) for leg in legs]
    pays_fixed, terms = _fixed_for_floating(legs)
    return [{"type": "swap", "side": "payer" if pays_fixed else "receiver"} | terms]


def swaption(data: Node, setting: Setting) -> list[Row]:
    """The legs are as the holder sees them, and they alone say which kind it is."""
    option = data.child("OptionData")
    side, expiry = read_exercise(option, setting)
    option.ignore("OptionType")
    pays_fixed, terms = _fixed_for_floating(_legs(data, setting))
    if not dt.timedelta(0) <= terms["start"] - expiry <= LONGEST_LAG:
        raise UnsupportedError("ExerciseDate", "the swap does not start at the expiry")
    if expiry != terms["start"]:
        option.simplify("ExerciseDate", f"it is moved from {expiry} to the swap's start")
    settlement = option.choice("Settlement", {"cash": "cash", "physical": "physical"}, "Physical")
    method = option.text("SettlementMethod", "")
    if settlement == "cash" and method != "CollateralizedCashPrice":
        option.simplify("SettlementMethod", "cash is the swap's value, not that by its par yield")
    if method == "PhysicalCleared":
        option.simplify(
            "SettlementMethod", "the swap stays with the counterparty, and is not cleared"
        )
    if setting.is_past(expiry):
        raise UnsupportedError("ExerciseDate", "it has passed; if exercised, give the swap instead")
    kind = "payer_swaption" if pays_fixed else "receiver_swaption"
    return [{"type": kind, "side": side, "settlement": settlement} | terms]


def cap_floor(data: Node, setting: Setting) -> list[Row]:
    """A long collar is a long cap and a short floor. Strikes apply to the rate with its spread."""
    leg = read_leg(data.child("LegData"), setting)
    if not leg.index or any(leg.exchanges):
        raise UnsupportedError("LegData", "a cap needs a floating leg that pays no notional")
    side = data.choice("LongShort", SIDES)
    rows: list[Row] = []
    for kind, path in (("cap", "Caps/Cap"), ("floor", "Floors/Floor")):
        if data.has(path):
            strike = round(data.constant(path) - leg.rate, 15)
            rows.append(
                {"type": kind, "side": side, "strike": strike}
                | _floating_terms(leg)
                | _dates([leg])
            )
            side = "short" if side == "long" else "long"
    if not rows:
        raise UnsupportedError("Caps", "there is neither a cap nor a floor")
    return rows


def forward_rate_agreement(data: Node, setting: Setting) -> list[Row]:
    """A swap of one period."""
    start, end, currency = data.date("StartDate"), data.date("EndDate"), data.currency("Currency")
    if end <= start or setting.is_past(start):
        raise UnsupportedError("StartDate", "it has settled already, or ends before it starts")
    period = Period((end - start).days, "d")
    day_count = "ACT/365F" if currency in _ACT_365_CURRENCIES else "ACT/360"
    data.simplify("StartDate", f"it is a swap that pays at the end, and accrues by {day_count}")
    row = {
        "type": "swap",
        "side": "payer" if data.choice("LongShort", SIDES) == "long" else "receiver",
        "currency": currency,
        "notional": data.number("Notional"),
        "index": read_index(data, period, currency, setting),
        "fixed_rate": data.number("Strike"),
        "start": start,
        "maturity": end,
    }
    for kind in ("fixed", "float"):
        row |= {f"{kind}_period": str(period), f"{kind}_day_count": day_count}
    return [row]
