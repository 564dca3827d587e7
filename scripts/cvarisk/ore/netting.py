"""A netting set's margin agreement."""

from cvarisk.ore.elements import Node, Row, UnsupportedError
from cvarisk.ore.schedule import parse_period
from cvarisk.ore.setting import Setting

NEVER = 1e18  # as a threshold
INITIAL_MARGIN = 0.99  # the confidence that regulation asks for. ORE's own is not in this file

# Whether the counterparty posts, and whether the bank does.
_POSTERS = {"bilateral": (True, True), "callonly": (True, False), "postonly": (False, True)}


def _thresholds(terms: Node) -> Row:
    """Only the sum of a threshold and the minimum transfer counts, so two minimums fit in one."""
    posts = terms.choice("Bilateral", _POSTERS, "Bilateral")
    ways = ("Receive", "Pay")
    transfers = [terms.number(f"MinimumTransferAmount{way}", 0) for way in ways]
    thresholds = [terms.number(f"Threshold{way}", 0) for way in ways]
    if min(*transfers, *thresholds) < 0:
        raise UnsupportedError("CSADetails", "a threshold or a minimum transfer is negative")
    theirs, ours = (
        min(threshold + transfer - min(transfers), NEVER) if does_post else NEVER
        for threshold, transfer, does_post in zip(thresholds, transfers, posts, strict=True)
    )
    return {"threshold": theirs, "bank_threshold": ours, "minimum_transfer": min(transfers)}


def _extra_margin(terms: Node) -> Row:
    row: Row = {}
    terms.choice("IndependentAmount/IndependentAmountType", {"fixed": None}, "FIXED")
    held = terms.number("IndependentAmount/IndependentAmountHeld", 0)
    if held > 0:
        row["independent_amount"] = held
    elif held < 0:
        terms.simplify("IndependentAmountHeld", "an amount that the bank has posted is left out")
    posts = terms.choice("InitialMarginType", _POSTERS, "Bilateral")
    if terms.flag("ApplyInitialMargin", False):
        if posts[0]:
            row["initial_margin"] = INITIAL_MARGIN
        held_as = (
            f"delta-normal at {INITIAL_MARGIN:.0%}, from both sides" if posts[0] else "left out"
        )
        terms.simplify("ApplyInitialMargin", f"initial margin is {held_as}")
    return row


def _list_the_rest(terms: Node, row: Row, setting: Setting) -> None:
    currency = terms.text("CSACurrency", setting.currency or "")
    if currency and currency != setting.currency:
        amounts = ("threshold", "bank_threshold", "minimum_transfer", "independent_amount")
        unconverted = ", and its amounts are not converted" * any(
            0 < row.get(key, 0) < NEVER for key in amounts
        )
        terms.simplify("CSACurrency", f"{currency} is taken to be the base currency{unconverted}")
    spreads = [terms.number(f"CollateralCompoundingSpread{way}", 0) for way in ("Receive", "Pay")]
    if terms.text("Index", "") or any(spreads):
        terms.simplify("Index", "collateral earns no interest")
    for term in ("CallFrequency", "PostFrequency"):
        if (frequency := terms.text(f"MarginingFrequency/{term}", "1D")).upper() != "1D":
            terms.simplify(term, f"margin is called daily, not every {frequency}")
    terms.ignore("EligibleCollaterals", "CalculateIMAmount", "CalculateVMAmount")


def read_margin(netting_set: Node, setting: Setting) -> Row:
    if not netting_set.flag("ActiveCSAFlag", netting_set.has("CSADetails")):
        netting_set.ignore("CSADetails")
        return {}
    terms = netting_set.child("CSADetails")
    period = parse_period("MarginPeriodOfRisk", terms.text("MarginPeriodOfRisk"))
    row = (
        {"margin_period": str(period), "two_way": True} | _thresholds(terms) | _extra_margin(terms)
    )
    _list_the_rest(terms, row, setting)
    return row
