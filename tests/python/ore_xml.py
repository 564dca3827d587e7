"""Writes small files in ORE's XML format."""

from pathlib import Path


def xml(**elements):
    """A dict nests, a list repeats its element, and None leaves it out."""
    text = ""
    for tag, given in elements.items():
        for value in given if isinstance(given, list) else [given] * (given is not None):
            text += f"<{tag}>{xml(**value) if isinstance(value, dict) else value}</{tag}>\n"
    return text


def rules(tenor, start="2027-03-15", end="2032-03-15", **more):
    terms = {"StartDate": start, "EndDate": end, "Tenor": tenor, "Calendar": "WeekendsOnly"}
    return {"Rules": terms | {"Convention": "MF", "Rule": "Backward", "FirstDate": ""} | more}


def _leg(kind, pays, day_count, schedule):
    terms = {"LegType": kind, "Payer": str(pays).lower(), "Currency": "EUR"}
    dates = {"DayCounter": day_count, "PaymentConvention": "MF", "ScheduleData": schedule}
    return terms | {"Notionals": {"Notional": 5e6}} | dates


def fixed(pays=True, rate=0.031, **more):
    data = {"FixedLegData": {"Rates": {"Rate": rate}}}
    return _leg("Fixed", pays, "30/360", rules("1Y")) | data | more


def floating(pays=False, data=None, **more):
    terms = {"Index": "EUR-EURIBOR-6M", "Spreads": {"Spread": 0.002}, "FixingDays": 0} | (
        data or {}
    )
    return _leg("Floating", pays, "A360", rules("6M")) | {"FloatingLegData": terms} | more


def option(side="Long", kind="Call", expiry="2027-03-15", **more):
    terms = {"LongShort": side, "OptionType": kind, "Style": "European", "Settlement": "Physical"}
    return terms | {"ExerciseDates": {"ExerciseDate": expiry}} | more


def portfolio(**trades):
    """Each is (type, data), by id."""
    envelope = {"CounterParty": "OAK", "NettingSetId": "MAIN", "AdditionalFields": {"Desk": "A"}}
    parts = (
        f'<Trade id="{name}">{xml(TradeType=kind, Envelope=envelope)}'
        f"{xml(**{kind + 'Data': data})}</Trade>"
        for name, (kind, data) in trades.items()
    )
    Path("portfolio.xml").write_text(f'<?xml version="1.0"?>\n{xml(Portfolio="".join(parts))}')
    return "portfolio.xml"


def netting(**sets):
    """Each is its CSA's details, by id."""
    rows = [
        {"NettingSetId": name, "ActiveCSAFlag": str(bool(terms)), "CSADetails": terms}
        for name, terms in sets.items()
    ]
    Path("netting.xml").write_text(xml(NettingSetDefinitions={"NettingSet": rows}))
    return "netting.xml"
