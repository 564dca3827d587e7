"""What from_ore lists and refuses. test_ore_values.py has the values of what it imports."""

import datetime as dt
import random
import re
from pathlib import Path

import pytest

import cvarisk
from ore_xml import fixed, floating, netting, option, portfolio, rules

pytestmark = pytest.mark.filterwarnings("ignore:.*see .skipped")

EXCHANGES = {"NotionalInitialExchange": "Y", "NotionalFinalExchange": "Y"}
EXCHANGED = {"Notional": 5e6, "Exchanges": EXCHANGES}
EQUITY = {"Name": "ACME", "Currency": "EUR", "Strike": 90, "Quantity": 10}
PAIR = {"BoughtCurrency": "GBP", "BoughtAmount": 1, "SoldCurrency": "USD", "SoldAmount": 1.3}
CSA = {"MarginPeriodOfRisk": "2W", "ThresholdReceive": 100, "ThresholdPay": 200}


def swap(*legs):
    return "Swap", {"LegData": list(legs)}


def swaption(**terms):
    return "Swaption", {"OptionData": option(**terms), "LegData": [fixed(), floating()]}


def equity_option(**terms):
    return "EquityOption", {"OptionData": option()} | EQUITY | terms


def read(trade, **known):
    return cvarisk.from_ore(portfolio(T=trade), indices=["EUR-EURIBOR-6M"], currency="EUR", **known)


def listed(book):
    return list(book.skipped[["id", "outcome", "term"]].itertuples(index=False, name=None))


def test_a_plain_swap_is_one_row_with_nothing_skipped():
    book = read(swap(floating(), fixed()))
    assert book.skipped.empty
    assert book.trades.to_dict("records") == [
        {"id": "T", "counterparty": "OAK", "netting_set": "MAIN", "type": "swap", "side": "payer"}
        | {"currency": "EUR", "notional": 5e6, "fixed_rate": 0.031, "float_spread": 0.002}
        | {"start": dt.date(2027, 3, 15), "maturity": dt.date(2032, 3, 15)}
        | {"fixed_period": "12m", "fixed_day_count": "30/360", "roll": "modified_following"}
        | {"float_period": "6m", "float_day_count": "ACT/360", "index": "EUR-EURIBOR-6M"}
    ]


@pytest.mark.parametrize(
    ("term", "trade"),
    [
        ("TradeType", ("Bond", {"SecurityId": "X"})),
        ("LegType", swap(fixed(), floating(LegType="CMS"))),
        ("LegData", swap(fixed(), floating(pays=True))),
        ("LegData", swap(fixed())),
        ("Rate", swap(fixed(rate=[0.01, 0.02]), floating())),
        ("Rate", swap(fixed(rate="3%"), floating())),
        ("Rate", swap(fixed(rate="nan"), floating())),
        ("Notionals", swap(fixed(Notionals={"Notional": 4e6}), floating())),
        ("Notionals", swap(fixed(), floating(Notionals={"Notional": [5e6, 4e6, 5e6]}))),
        ("DayCounter", swap(fixed(DayCounter="BUS/252"), floating())),
        ("ScheduleData", swap(fixed(ScheduleData=rules("1Y", end="2033-03-15")), floating())),
        ("StartDate", swap(fixed(ScheduleData=rules("1Y", start="46461")), floating())),
        ("Rule", swap(fixed(ScheduleData=rules("1Y", Rule="ThirdWednesday")), floating())),
        ("Tenor", swap(fixed(ScheduleData=rules("1D", end="9999-01-01")), floating())),
        ("Index", swap(fixed(), floating(data={"Index": "EUR-EURIBOR-3M"}))),
        ("Index", swap(fixed(), floating(data={"Index": "USD-LIBOR-6M"}))),
        ("IsInArrears", swap(fixed(), floating(data={"IsInArrears": "true"}))),
        ("Gearings", swap(fixed(), floating(data={"Gearings": {"Gearing": 2}}))),
        ("Floors", swap(fixed(), floating(data={"Floors": {"Floor": 0}}))),
        ("Novelty", swap(fixed(Novelty=1), floating())),
        ("Exchanges", swap(fixed(Notionals=EXCHANGED), floating())),
        ("Exchanges", swap(fixed(Currency="USD"), floating())),
        ("Style", swaption(Style="Bermudan")),
        ("ExerciseDate", swaption(expiry="2026-03-15")),
        ("SoldCurrency", ("FxOption", {"OptionData": option()} | PAIR)),
        ("StrikeCurrency", equity_option(StrikeCurrency="USD")),
        ("Currency", equity_option(Currency="GBp")),
        ("Strike", equity_option(Strike=None)),
        ("Rebate", equity_option(BarrierData={"Type": "UpAndIn", "Rebate": 1})),
    ],
)
def test_a_trade_that_would_be_another_is_left_out(term, trade):
    with pytest.warns(UserWarning, match="trade left out: 1"):
        book = read(trade)
    assert (len(book.trades), listed(book)) == (0, [("T", "left out", term)])


@pytest.mark.parametrize(
    ("term", "trade"),
    [
        ("FixingDays", swap(fixed(), floating(data={"FixingDays": 2}))),
        ("FixingDays", swap(fixed(), floating(data={"FixingDays": None}))),
        ("PaymentLag", swap(fixed(PaymentLag="2D"), floating())),
        ("Calendar", swap(fixed(ScheduleData=rules("1Y", Calendar="TARGET")), floating())),
        ("Convention", swap(fixed(ScheduleData=rules("1Y", Convention="F")), floating())),
        ("Convention", swap(fixed(ScheduleData=rules("1Y", Convention="P")), floating())),
        ("ScheduleData", swap(fixed(ScheduleData=rules("2Y", Rule="Forward")), floating())),
        ("ExerciseDate", swaption(expiry="2027-03-11")),
        ("SettlementMethod", swaption(Settlement="Cash")),
        ("Premium", swaption(PremiumAmount=9, PremiumCurrency="EUR", PremiumPayDate="20270101")),
    ],
)
def test_a_term_that_is_held_roughly_is_listed(term, trade):
    book = read(trade)
    assert (len(book.trades), listed(book)) == (1, [("T", "simplified", term)])


def test_the_date_settles_what_is_past():
    premium = {"Premium": {"Amount": 9, "Currency": "EUR", "PayDate": "2026-06-01"}}
    assert listed(read(swaption(Premiums=premium), as_of="2026-05-31"))[0][2] == "Premium"
    assert read(swaption(Premiums=premium), as_of="2026-06-01").skipped.empty
    assert read(swaption(), as_of="2027-06-01").trades.empty
    last = {"Notional": 5e6, "Exchanges": {"NotionalFinalExchange": "true"}}
    trade = swap(fixed(Currency="USD", Notionals=last), floating(Notionals=last))
    assert read(trade).trades.empty
    assert read(trade, as_of="2027-06-01").skipped.empty


def test_an_index_without_its_own_curve_is_listed_once():
    plain, overnight = swap(fixed(), floating()), swap(floating(data={"Index": "EUR-ESTER"}))
    book = cvarisk.from_ore(portfolio(A=plain, B=plain, C=overnight))
    assert book.trades["index"].tolist() == ["term", "term", "overnight"]
    assert book.skipped["id"].tolist() == ["EUR-EURIBOR-6M", "EUR-ESTER"]


def test_a_repeated_id_and_an_asset_in_a_second_currency_are_left_out():
    path = Path(portfolio(A=equity_option(), B=equity_option(), C=equity_option(Currency="USD")))
    path.write_text(path.read_text().replace('"B"', '"A"'))
    book = cvarisk.from_ore(path)
    assert listed(book) == [("A", "left out", "id"), ("C", "left out", "Currency")]
    assert book.assets.to_numpy().tolist() == [["ACME", "EUR"]]


def test_margin_terms_keep_each_sides_threshold_with_its_minimum_transfer():
    sets = netting(
        PLAIN=None,
        BOTH=CSA | {"MinimumTransferAmountReceive": 10, "MinimumTransferAmountPay": 30},
        CALL=CSA | {"Bilateral": "CallOnly", "IndependentAmount": {"IndependentAmountHeld": 5}},
        ROUGH=CSA | {"ApplyInitialMargin": "Y", "CSACurrency": "USD", "Index": "USD-SOFR"},
        ODD=CSA | {"Haircut": 0.1},
    )
    book = cvarisk.from_ore(portfolio(T=equity_option()), netting=sets, currency="EUR")
    rows = {
        name: row.dropna().to_dict() for name, row in book.netting_sets.set_index("name").iterrows()
    }
    usual = {"margin_period": "14d", "two_way": True, "threshold": 100, "minimum_transfer": 0}
    assert rows == {
        "BOTH": usual | {"bank_threshold": 220, "minimum_transfer": 10},
        "CALL": usual | {"bank_threshold": 1e18, "independent_amount": 5},
        "ROUGH": usual | {"bank_threshold": 200, "initial_margin": 0.99},
    } | {name: {} for name in ("PLAIN", "ODD", "MAIN")}
    assert listed(book) == [
        *(("ROUGH", "simplified", term) for term in ("ApplyInitialMargin", "CSACurrency", "Index")),
        ("ODD", "left out", "Haircut"),
        ("MAIN", "simplified", "NettingSetId"),
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            '<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Portfolio>&b;</Portfolio>',
            "DOCTYPE",
        ),
        ('<!DOCTYPE a [<!ENTITY a SYSTEM "mine.txt">]><Portfolio>&a;</Portfolio>', "DOCTYPE"),
        ("<Portfolio>\n<Trade></Portfolio>", "not well-formed.*line 2"),
        ("", "not well-formed"),
        ('<?xml version="1.0" encoding="absent"?><Portfolio/>', "not well-formed"),
        ("<NettingSetDefinitions/>", "its root is <NettingSetDefinitions>"),
    ],
)
def test_a_file_that_is_not_a_portfolio_is_refused(text, complaint):
    Path("bad.xml").write_text(text)
    with pytest.raises(cvarisk.OreError, match=f"bad.xml: .*{complaint}"):
        cvarisk.from_ore("bad.xml")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_file_saved_on_windows_reads_the_same(encoding, end):
    path = Path(portfolio(T=swap(fixed(), floating())))
    wanted = cvarisk.from_ore(path).trades
    path.write_text(path.read_text(), encoding=encoding, newline=end)
    assert cvarisk.from_ore(path).trades.equals(wanted)


def test_whatever_a_value_is_changed_to_each_trade_is_imported_or_listed():
    trades = {"A": swap(fixed(), floating()), "B": swaption(), "C": equity_option()}
    text = Path(portfolio(**trades)).read_text()
    values = list(re.finditer(r"(?<=>)[^<\n]+(?=</)", text))
    oddities = ["", "-1", "0", "1e999", "0M", "9999Y", "0001-01-01", "2027-02-30", "<a>1</a>", "銀"]
    generator = random.Random(1)
    for _ in range(200):
        spot = generator.choice(values)
        value = generator.choice([*oddities, generator.choice(values)[0]])
        Path("odd.xml").write_text(text[: spot.start()] + value + text[spot.end() :])
        book = cvarisk.from_ore("odd.xml")
        left_out = book.skipped.query("outcome == 'left out'")["id"]
        assert sorted([*book.trades["id"], *left_out]) == list(trades)
