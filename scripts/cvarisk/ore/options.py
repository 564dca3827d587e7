"""Forwards and options on currencies, equities and commodities."""

import datetime as dt

from cvarisk.ore.elements import Node, Row, UnsupportedError
from cvarisk.ore.setting import Setting

SIDES = {"long": "long", "l": "long", "short": "short", "s": "short"}

_OPPOSITES = {
    "call": "put",
    "put": "call",
    "digital_call": "digital_put",
    "digital_put": "digital_call",
}
_BARRIERS = {
    "upandout": "up_out",
    "upandin": "up_in",
    "downandout": "down_out",
    "downandin": "down_in",
}


def _list_premiums(option: Node, setting: Setting) -> None:
    premiums = [(node, "") for node in option.all("Premiums/Premium")] + [(option, "Premium")]
    for node, prefix in premiums:
        amount = node.number(f"{prefix}Amount", 0)
        if amount and not setting.is_past(date := node.date(f"{prefix}PayDate")):
            paid = f"{amount:,.2f} {node.text(f'{prefix}Currency')} on {date}"
            node.simplify("Premium", f"{paid} is left out, which is right only once it is paid")
        node.ignore(f"{prefix}Currency", f"{prefix}PayDate")


def read_exercise(option: Node, setting: Setting) -> tuple[str, dt.date]:
    """The side and the expiry."""
    if (style := option.text("Style", "European")) != "European":
        raise UnsupportedError("Style", f"{style} exercise has no counterpart")
    option.ignore("PayOffAtExpiry", "AutomaticExercise")
    if option.text("NoticePeriod", "0D") == "0D":
        option.ignore("NoticeCalendar", "NoticeConvention")
    else:
        raise UnsupportedError("NoticePeriod", "this term has no counterpart")
    _list_premiums(option, setting)
    return option.choice("LongShort", SIDES), option.date("ExerciseDates/ExerciseDate")


def _option(data: Node, setting: Setting, prefix: str = "") -> Row:
    option = data.child("OptionData")
    side, expiry = read_exercise(option, setting)
    option.ignore("Settlement")  # delivery at expiry is worth the same as cash
    kind = option.choice("OptionType", {"call": "call", "put": "put"})
    row: Row = {"type": prefix + kind, "side": side, "maturity": expiry}
    if data.has("BarrierData") and not prefix:
        barrier = data.child("BarrierData")
        barrier.choice("Style", {"american": None}, "American")
        if barrier.number("Rebate", 0):
            raise UnsupportedError("Rebate", "a barrier cannot pay one")
        row["barrier_type"] = barrier.choice("Type", _BARRIERS)
        row["barrier"] = barrier.number("Levels/Level")
        if data.has("StartDate"):
            data.simplify("StartDate", "the barrier is taken not to have been touched so far")
        data.ignore("StartDate", "Calendar", "FXIndex", "EQIndex")
    return row


def _amount(data: Node, path: str) -> float:
    if (amount := data.number(path)) <= 0:
        raise UnsupportedError(path, "it is not above 0")
    return amount


def _holding(data: Node, setting: Setting, currency_term: str = "Currency") -> Row:
    """So much of an asset, at a strike."""
    if data.has("Underlying/Name"):
        data.choice("Underlying/Type", {"equity": None})
    name = data.text(next(filter(data.has, ("Underlying/Name", "Underlying")), "Name"))
    currency = data.currency(currency_term)
    if data.text("StrikeCurrency", currency) != currency:
        raise UnsupportedError("StrikeCurrency", "it is not the trade's currency")
    if setting.assets.setdefault(name, currency) != currency:
        raise UnsupportedError("Currency", f"an earlier trade has {name} in {setting.assets[name]}")
    return {"asset": name, "strike": data.number("Strike"), "quantity": _amount(data, "Quantity")}


def asset_option(data: Node, setting: Setting) -> list[Row]:
    return [_option(data, setting) | _holding(data, setting)]


def asset_digital(data: Node, setting: Setting) -> list[Row]:
    row = _option(data, setting, "digital_") | _holding(data, setting, "PayoffCurrency")
    return [row | {"quantity": row["quantity"] * _amount(data, "PayoffAmount")}]


def asset_forward(data: Node, setting: Setting) -> list[Row]:
    side = data.choice("Position" if data.has("Position") else "LongShort", SIDES)
    terms = {"type": "forward", "side": side, "maturity": data.date("Maturity")}
    return [terms | _holding(data, setting)]


def fx_option(data: Node, setting: Setting) -> list[Row]:
    """An option on the bought currency is the opposite one on the sold, and the base decides."""
    row = _option(data, setting)
    data.ignore("FXIndex")
    foreign, base = (
        (data.currency(f"{s}Currency"), _amount(data, f"{s}Amount")) for s in ("Bought", "Sold")
    )
    if setting.currency == foreign[0]:
        foreign, base = base, foreign
        row["type"] = _OPPOSITES[row["type"]]
        if "barrier" in row:
            way, effect = row["barrier_type"].split("_")
            row["barrier_type"] = f"{'down' if way == 'up' else 'up'}_{effect}"
            row["barrier"] = 1 / row["barrier"]
    elif setting.currency not in (None, base[0]):
        raise UnsupportedError("SoldCurrency", f"neither currency is the base, {setting.currency}")
    return [
        row
        | {"asset": foreign[0] + base[0], "strike": base[1] / foreign[1], "quantity": foreign[1]}
    ]


def fx_digital(data: Node, setting: Setting) -> list[Row]:
    """The currency that it pays must be the base, and the option is on the other."""
    row, strike = _option(data, setting, "digital_"), _amount(data, "Strike")
    data.ignore("FXIndex")
    foreign, base = data.currency("ForeignCurrency"), data.currency("DomesticCurrency")
    paid = data.text("PayoffCurrency", base)
    if paid == foreign:
        foreign, base, strike = base, foreign, 1 / strike
        row["type"] = _OPPOSITES[row["type"]]
    if paid != base or setting.currency not in (None, base):
        raise UnsupportedError("PayoffCurrency", f"{paid} is not the base, or not of the pair")
    quantity = _amount(data, "PayoffAmount")
    return [row | {"asset": foreign + base, "strike": strike, "quantity": quantity}]


def _exchange(data: Node, date: str, amounts: str, receive: str, pay: str) -> Row:
    return {
        "type": "fx_forward",
        "maturity": data.date(date),
        "receive_currency": data.currency(receive),
        "receive_notional": _amount(data, f"{amounts}BoughtAmount"),
        "pay_currency": data.currency(pay),
        "pay_notional": _amount(data, f"{amounts}SoldAmount"),
    }


def fx_forward(data: Node, _: Setting) -> list[Row]:
    data.ignore("Settlement")
    return [_exchange(data, "ValueDate", "", "BoughtCurrency", "SoldCurrency")]


def fx_swap(data: Node, _: Setting) -> list[Row]:
    data.ignore("Settlement")
    return [
        _exchange(data, "NearDate", "Near", "NearBoughtCurrency", "NearSoldCurrency"),
        _exchange(data, "FarDate", "Far", "NearSoldCurrency", "NearBoughtCurrency"),
    ]
