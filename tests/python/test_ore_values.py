"""Today's value of what from_ore imports, against QuantLib on the terms that the XML has."""

import datetime as dt
import re

import pytest
import QuantLib as ql  # noqa: N813

import cvarisk
import harness
from ore_xml import fixed, floating, netting, option, portfolio, rules

TODAY = ql.Date(15, 6, 2026)
START, END = ql.Date(15, 3, 2027), ql.Date(15, 3, 2032)  # ore_xml's defaults
RATES = {"EUR": 0.025, "USD": 0.04, "EUR-EURIBOR-6M": 0.028}
REVERSION, RATE_VOL = 0.03, 0.009
DOLLAR, DOLLAR_VOL = 0.9, 0.1
SHARE, SHARE_VOL, DIVIDEND = 100, 0.25, 0.01

MARKET = {
    "currency": "EUR",
    "currencies": [
        {"name": "EUR", "curve": RATES["EUR"]},
        {"name": "USD", "curve": RATES["USD"], "fx": DOLLAR, "fx_vol": DOLLAR_VOL},
    ],
    "indices": [{"name": "EUR-EURIBOR-6M", "currency": "EUR", "curve": RATES["EUR-EURIBOR-6M"]}],
    "assets": [{"name": "ACME", "spot": SHARE, "vol": SHARE_VOL, "dividend": DIVIDEND}],
}
RANDOM_RATE = {
    "market.currencies.EUR.rate_vol": RATE_VOL,
    "market.currencies.EUR.mean_reversion": REVERSION,
}


@pytest.fixture(autouse=True)
def _today():
    ql.Settings.instance().evaluationDate = TODAY


def run(trades, settings, indices=(), margin=None):
    known = {"as_of": TODAY.to_date(), "currency": "EUR", "indices": indices}
    book = cvarisk.from_ore(portfolio(**trades), margin and netting(MAIN=margin), **known)
    case = {
        "as_of": TODAY.to_date(),
        "market": MARKET,
        "counterparties": [{"name": "OAK", "spread": 0.01, "recovery": 0.4, "spread_vol": 0.5}],
        "trades": book.trades,
        "netting_sets": book.netting_sets,
        "risk": {"horizon": dt.timedelta(days=10)},
    }
    return cvarisk.run(case, set={"method.tolerance": 0.2} | settings, progress=False)


def assert_values(pairs, settings=None, indices=(), rel=1e-8):
    """Each pair is a trade and its value, by id. A trade's rows are added up."""
    results = run({name: trade for name, (trade, _) in pairs.items()}, settings or {}, indices)
    values = dict.fromkeys(pairs, 0)
    shown = harness.cvarisk("check", results.path, "--all").stdout
    for name, value in re.findall(r"(?m)^\s*(\w+)\b.*, value (\S+)$", shown):
        values[name] += float(value)
    wanted = {name: value for name, (_, value) in pairs.items()}
    assert values == pytest.approx(wanted, rel=rel, abs=0.02)


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def discount(currency, date):
    return flat(RATES[currency]).discount(date) * (DOLLAR if currency == "USD" else 1)


def schedule(tenor, start=START, end=END):
    rolls = (ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Backward, False)
    return ql.Schedule(start, end, ql.Period(tenor), ql.WeekendsOnly(), *rolls)


def index(curve):
    terms = (ql.EURCurrency(), ql.WeekendsOnly(), ql.ModifiedFollowing, False, ql.Actual360())
    return ql.IborIndex("TERM", ql.Period("6M"), 0, *terms, flat(RATES[curve]))


BOND_BASIS = ql.Thirty360(ql.Thirty360.BondBasis)


def fixed_leg(notionals=(5e6,), currency="EUR"):
    leg = ql.FixedRateLeg(schedule("1Y"), BOND_BASIS, notionals, [0.031])
    return sum(flow.amount() * discount(currency, flow.date()) for flow in leg)


def floating_leg(notionals=(5e6,), curve="EUR-EURIBOR-6M"):
    leg = ql.IborLeg(notionals, schedule("6M"), index(curve), ql.Actual360(), spreads=[0.002])
    return sum(flow.amount() * discount("EUR", flow.date()) for flow in leg)


def swap(*legs):
    return "Swap", {"LegData": list(legs)}


def test_swaps_and_forwards():
    yearly, half_yearly = [5e6, 4e6, 1e6], [5e6, 5e6, 4e6, 4e6, 1e6]
    amortising = swap(
        fixed(pays=False, Notionals={"Notional": yearly}),
        floating(pays=True, Notionals={"Notional": half_yearly}),
    )
    listed = {"Dates": {"Dates": {"Date": [f"{year}-03-15" for year in range(2027, 2033)]}}}
    listed["Dates"] |= {"Calendar": "WeekendsOnly", "Convention": "MF"}
    overnight = floating(data={"Index": "EUR-ESTER"}, ScheduleData=rules("6M"))
    exchanges = {"NotionalInitialExchange": "true", "NotionalFinalExchange": "true"}
    two_currencies = swap(
        fixed(Currency="USD", Notionals={"Notional": 6e6, "Exchanges": exchanges}),
        floating(Notionals={"Notional": 5e6, "Exchanges": exchanges}),
    )

    def exchange(date, euros=5e6, dollars=6e6):
        return euros * discount("EUR", date) - dollars * discount("USD", date)

    forward = {"ValueDate": "2027-03-15", "BoughtCurrency": "EUR", "BoughtAmount": 5e6}
    forward |= {"SoldCurrency": "USD", "SoldAmount": 6e6}
    fx_swap = {f"Near{key}": value for key, value in forward.items() if key != "ValueDate"}
    fx_swap |= {"NearDate": "2027-03-15", "FarDate": "2032-03-15"}
    fx_swap |= {"FarBoughtAmount": 7e6, "FarSoldAmount": 5e6}
    fra = {"StartDate": "2027-03-15", "EndDate": "2027-09-15", "Currency": "EUR", "Strike": 0.02}
    fra |= {"Index": "EUR-EURIBOR-6M", "LongShort": "Short", "Notional": 5e6}
    agreement = ql.ForwardRateAgreement(
        index("EUR-EURIBOR-6M"), START, ql.Position.Short, 0.02, 5e6, flat(RATES["EUR"])
    )
    # It settles at the start, discounted at its own index, where the swap waits for the end.
    waiting = (1 + agreement.forwardRate().rate() * 184 / 360) * discount("EUR", TODAY + 184)
    shares = {"Name": "ACME", "Currency": "EUR", "Strike": 90, "Quantity": 1000}
    shares |= {"LongShort": "Short", "Maturity": "2027-03-15"}
    carried = SHARE * flat(DIVIDEND).discount(START) - 90 * discount("EUR", START)
    pairs = {
        "PAYER": (swap(fixed(), floating()), floating_leg() - fixed_leg()),
        "AMORTISING": (amortising, fixed_leg(yearly) - floating_leg(half_yearly)),
        "LISTED": (swap(fixed(ScheduleData=listed), floating()), floating_leg() - fixed_leg()),
        "BASIS": (swap(floating(pays=True), overnight), floating_leg(curve="EUR") - floating_leg()),
        "CROSS": (
            two_currencies,
            floating_leg() - fixed_leg([6e6], "USD") - exchange(START) + exchange(END),
        ),
        "FORWARD": (("FxForward", forward), exchange(START)),
        "FXSWAP": (("FxSwap", fx_swap), exchange(START) - exchange(END, dollars=7e6)),
        "FRA": (("ForwardRateAgreement", fra), agreement.NPV() * waiting),
        "SHARES": (("EquityForward", shares), -1000 * carried),
    }
    assert_values(pairs, indices=["EUR-EURIBOR-6M"])


def test_swaptions_and_caps():
    model = ql.HullWhite(flat(RATES["EUR"]), REVERSION, RATE_VOL)

    def swaption(side, pays_fixed):
        legs = [fixed(pays_fixed), floating(not pays_fixed, {"Spreads": {"Spread": 0}})]
        kind = ql.Swap.Payer if pays_fixed else ql.Swap.Receiver
        terms = (schedule("1Y"), 0.031, BOND_BASIS, schedule("6M"), index("EUR"), 0, ql.Actual360())
        held = ql.Swaption(ql.VanillaSwap(kind, 5e6, *terms), ql.EuropeanExercise(START))
        held.setPricingEngine(ql.JamshidianSwaptionEngine(model))
        value = held.NPV() * (1 if side == "Long" else -1)
        return ("Swaption", {"OptionData": option(side), "LegData": legs}), value

    def cap(side, kind, **strikes):
        leg = ql.IborLeg([5e6], schedule("6M"), index("EUR"), ql.Actual360(), spreads=[0.002])
        held = kind(leg, *([strike] for strike in strikes.values()))
        held.setPricingEngine(ql.AnalyticCapFloorEngine(model))
        data = {f"{name}s": {name: strike} for name, strike in strikes.items()}
        value = held.NPV() * (1 if side == "Long" else -1)
        return ("CapFloor", {"LongShort": side, "LegData": floating()} | data), value

    pairs = {
        "PAYER": swaption("Long", pays_fixed=True),
        "RECEIVER": swaption("Short", pays_fixed=False),
        "CAP": cap("Short", ql.Cap, Cap=0.03),
        "FLOOR": cap("Long", ql.Floor, Floor=0.02),
        "COLLAR": cap("Long", ql.Collar, Cap=0.04, Floor=0.02),
    }
    assert_values(pairs, RANDOM_RATE, rel=1e-6)


def black(payoff, spot, income, rate, vol, barrier=None):
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, ql.Actual365Fixed())
    curves = (flat(income), flat(rate), ql.BlackVolTermStructureHandle(surface))
    process = ql.BlackScholesMertonProcess(ql.makeQuoteHandle(spot), *curves)
    if barrier:
        held = ql.BarrierOption(*barrier, 0, payoff, ql.EuropeanExercise(START))
        held.setPricingEngine(ql.AnalyticBarrierEngine(process))
    else:
        held = ql.VanillaOption(payoff, ql.EuropeanExercise(START))
        held.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return held.NPV()


def test_options_on_shares_and_on_a_currency_either_way_up():
    def on_share(payoff, barrier=None):
        return black(payoff, SHARE, DIVIDEND, RATES["EUR"], SHARE_VOL, barrier)

    def on_dollar(payoff):
        return black(payoff, DOLLAR, RATES["USD"], RATES["EUR"], DOLLAR_VOL)

    def on_euro(payoff, barrier=None):
        return DOLLAR * black(payoff, 1 / DOLLAR, RATES["EUR"], RATES["USD"], DOLLAR_VOL, barrier)

    def barrier(kind, level):
        return {"BarrierData": {"Type": kind, "Levels": {"Level": level}}}

    call, put, vanilla = ql.Option.Call, ql.Option.Put, ql.PlainVanillaPayoff
    shares = {"OptionData": option("Short", "Put"), "Name": "ACME", "Strike": 90, "Quantity": 1e4}
    euros = {"OptionData": option(), "BoughtCurrency": "EUR", "BoughtAmount": 1e6}
    euros |= {"SoldCurrency": "USD", "SoldAmount": 1.1e6}
    dollars = {"OptionData": option(), "BoughtCurrency": "USD", "BoughtAmount": 1e6}
    dollars |= {"SoldCurrency": "EUR", "SoldAmount": 0.88e6}
    pair = {"OptionData": option(), "ForeignCurrency": "EUR", "DomesticCurrency": "USD"}
    pays = {"PayoffCurrency": "EUR", "PayoffAmount": 50}
    pairs = {
        "PUT": (("EquityOption", shares | {"Currency": "EUR"}), -1e4 * on_share(vanilla(put, 90))),
        "KNOCKIN": (
            ("EquityBarrierOption", shares | {"Currency": "EUR"} | barrier("DownAndIn", 75)),
            -1e4 * on_share(vanilla(put, 90), (ql.Barrier.DownIn, 75)),
        ),
        "DIGITAL": (
            ("EquityDigitalOption", shares | pays),
            -1e4 * on_share(ql.CashOrNothingPayoff(put, 90, 50)),
        ),
        "DOLLARS": (("FxOption", dollars), 1e6 * on_dollar(vanilla(call, 0.88))),
        "EUROS": (("FxOption", euros), 1e6 * on_euro(vanilla(call, 1.1))),
        "KNOCKOUT": (
            ("FxBarrierOption", euros | barrier("UpAndOut", 1.25)),
            1e6 * on_euro(vanilla(call, 1.1), (ql.Barrier.UpOut, 1.25)),
        ),
        "EURODIGITAL": (
            ("FxDigitalOption", pair | pays | {"Strike": 1.1, "PayoffAmount": 1e6}),
            1e6 * on_euro(ql.AssetOrNothingPayoff(call, 1.1)),
        ),
    }
    assert_values(pairs)


def test_imported_margin_terms_reach_the_run():
    """A bought option is never the bank's debt, so a bank that alone posts has no protection."""
    bought = {"OptionData": option(), "Name": "ACME", "Currency": "EUR", "Strike": 90}
    trades = {"T": ("EquityOption", bought | {"Quantity": 1000})}

    def cva(**terms):
        margin = terms and terms | {"MarginPeriodOfRisk": "2W"}
        return run(trades, {"method.tolerance": 0.01}, margin=margin or None).today["estimate"].cva

    unsecured = cva()
    assert cva(Bilateral="PostOnly") == pytest.approx(unsecured, rel=0.05)
    assert 0 < cva(Bilateral="CallOnly") < unsecured / 4
