"""Has the Open Source Risk Engine (ORE) find today's CVA, so that the benchmark can time it.

The case must hold only spot-starting swaps of whole years in euros, on flat curves and without
margin. ORE runs its fastest engine, American Monte Carlo, on one thread and on Sobol points, and
is asked for nothing but CVA.
"""

import csv
import os
import subprocess
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

VERSION = "1.8.17.0"
TODAY = date(2025, 1, 1)
INDEX, SWAP_INDEX = "EUR-FLAT-6M", "EUR-CMS-1Y"
PATHS, TRAINING_PATHS, STEPS_A_YEAR = 1024, 2048, 24

# It prints the CPU time after the library has loaded.
DRIVER = """
import time, ORE
start = time.process_time()
parameters = ORE.Parameters()
parameters.fromFile("ore.xml")
ORE.OREApp(parameters).run()
print(time.process_time() - start)
"""

Case = dict[str, Any]
Tree = dict[str, Any]


class Run(NamedTuple):
    cva: float
    seconds: float  # of CPU, once the library has loaded
    process_seconds: float  # of CPU, in all


def install(folder: Path) -> Path:
    """Into a virtual environment of its own. Returns its Python."""
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    subprocess.run([python, *pip, f"open-source-risk-engine=={VERSION}"], check=True)
    return python


def elements(tree: Tree) -> Iterator[ElementTree.Element]:
    """A key is a tag, perhaps with one attribute: "Trade id=W1". A list repeats its tag."""
    for key, contents in tree.items():
        tag, _, attribute = key.partition(" ")
        for content in contents if isinstance(contents, list) else [contents]:
            element = ElementTree.Element(tag, dict([attribute.split("=", 1)] if attribute else []))
            if isinstance(content, dict):
                element.extend(elements(content))
            else:
                element.text = str(content)
            yield element


def parameters(values: Tree) -> Tree:
    return {f"Parameter name={name}": value for name, value in values.items()}


def term(trade: Case) -> int:
    return int(trade["maturity"].removesuffix("y"))


def leg(trade: Case, kind: str, pays: bool, periods_a_year: int) -> Tree:
    """A year has 365 days, as in our times."""
    days = (365 * n / periods_a_year for n in range(term(trade) * periods_a_year + 1))
    dates = [TODAY + timedelta(round(count)) for count in days]
    return {
        "LegType": kind,
        "Payer": str(pays).lower(),
        "Currency": "EUR",
        "DayCounter": "A365F",
        "PaymentConvention": "Unadjusted",
        "Notionals": {"Notional": trade["notional"]},
        "ScheduleData": {"Dates": {"Calendar": "NullCalendar", "Dates": {"Date": dates}}},
    }


def swap(trade: Case) -> Tree:
    pays, party = trade["side"] == "payer", trade["counterparty"]
    fixed = {"FixedLegData": {"Rates": {"Rate": trade["fixed_rate"]}}}
    floating = {"FloatingLegData": {"Index": INDEX, "FixingDays": 0}}
    legs = [leg(trade, "Fixed", pays, 1) | fixed, leg(trade, "Floating", not pays, 2) | floating]
    return {
        "TradeType": "Swap",
        "Envelope": {"CounterParty": party, "NettingSetId": party},
        "SwapData": {"LegData": legs},
    }


def conventions() -> Tree:
    days = {"DayCounter": "A365F", "SettlementDays": 0}
    zero = {"TenorBased": "true", "Compounding": "Continuous", "TenorCalendar": "NullCalendar"}
    index = {"FixingCalendar": "NullCalendar", "BusinessDayConvention": "U", "EndOfMonth": "false"}
    cds = {
        "Calendar": "NullCalendar",
        "Frequency": "Quarterly",
        "PaymentConvention": "U",
        "Rule": "Forward",
        "SettlesAccrual": "true",
        "PaysAtDefaultTime": "true",
    }
    fixed = {"FixedCalendar": "NullCalendar", "FixedFrequency": "Annual", "FixedConvention": "U"}
    return {
        "Swap": {"Id": "SWAP", "FixedDayCounter": "A365F", "Index": INDEX} | fixed,
        "SwapIndex": {"Id": SWAP_INDEX, "Conventions": "SWAP"},
        "Zero": {"Id": "ZERO", "DayCounter": "A365F"} | zero,
        "IborIndex": {"Id": INDEX} | days | index,
        "CDS": {"Id": "CDS"} | days | cds,
    }


def zero_quotes() -> list[str]:
    return [f"ZERO/RATE/EUR/EUR/A365F/{tenor}" for tenor in ("1Y", "50Y")]


def hazard_quotes(name: str) -> list[str]:
    return [f"HAZARD_RATE/RATE/{name}/SR/EUR/{tenor}" for tenor in ("1Y", "50Y")]


def recovery_quote(name: str) -> str:
    return f"RECOVERY_RATE/RATE/{name}/SR/EUR"


def quotes(case: Case) -> dict[str, float]:
    values = dict.fromkeys(zero_quotes(), case["market"]["currencies"][0]["curve"])
    values["SWAPTION/RATE_NVOL/EUR/1Y/1Y/ATM"] = 0.01
    for party in case["counterparties"]:
        hazard = party["spread"] / (1 - party["recovery"])
        values |= dict.fromkeys(hazard_quotes(party["name"]), hazard)
        values[recovery_quote(party["name"])] = party["recovery"]
    return values


def swaption_surface() -> Tree:
    """ORE needs one to build the model, though nothing is calibrated to it."""
    return {
        "CurveId": "EUR",
        "CurveDescription": "",
        "Dimension": "ATM",
        "VolatilityType": "Normal",
        "Extrapolation": "Flat",
        "DayCounter": "A365F",
        "Calendar": "NullCalendar",
        "BusinessDayConvention": "U",
        "OptionTenors": "1Y",
        "SwapTenors": "1Y",
        "ShortSwapIndexBase": SWAP_INDEX,
        "SwapIndexBase": SWAP_INDEX,
    }


def curves(names: list[str]) -> Tree:
    common = {"CurveDescription": "", "Currency": "EUR", "DiscountCurve": ""}
    zeros = {"Type": "Zero", "Quotes": {"Quote": zero_quotes()}, "Conventions": "ZERO"}
    credit = [
        common
        | {"CurveId": name, "Type": "HazardRate", "DayCounter": "A365F", "Conventions": "CDS"}
        | {"RecoveryRate": recovery_quote(name), "Quotes": {"Quote": hazard_quotes(name)}}
        for name in names
    ]
    euro = common | {"CurveId": "EUR", "Segments": {"Direct": zeros}}
    return {
        "YieldCurves": {"YieldCurve": euro},
        "DefaultCurves": {"DefaultCurve": credit},
        "SwaptionVolatilities": {"SwaptionVolatility": swaption_surface()},
    }


def market(names: list[str]) -> Tree:
    credit = {f"DefaultCurve name={name}": f"Default/EUR/{name}" for name in names}
    return {
        "Configuration id=default": {},
        "DiscountingCurves id=default": {"DiscountingCurve currency=EUR": "Yield/EUR/EUR"},
        "IndexForwardingCurves id=default": {f"Index name={INDEX}": "Yield/EUR/EUR"},
        "DefaultCurves id=default": credit,
        "SwapIndexCurves id=default": {f"SwapIndex name={SWAP_INDEX}": {"Discounting": INDEX}},
        "SwaptionVolatilities id=default": {
            "SwaptionVolatility key=EUR": "SwaptionVolatility/EUR/EUR"
        },
    }


def engines(model: str, engine: str, settings: Tree) -> Tree:
    product = {"Model": model, "ModelParameters": {}, "Engine": engine}
    return {"Product type=Swap": product | {"EngineParameters": parameters(settings)}}


def regression(seed: int) -> Tree:
    settings = {
        "Training.Sequence": "MersenneTwisterAntithetic",
        "Training.Seed": 1000 + seed,
        "Training.Samples": TRAINING_PATHS,
        "Training.BasisFunction": "Monomial",
        "Training.BasisFunctionOrder": 3,
        "Pricing.Sequence": "SobolBrownianBridge",
        "Pricing.Seed": seed,
        "Pricing.Samples": 0,
        "BrownianBridgeOrdering": "Steps",
        "SobolDirectionIntegers": "JoeKuoD7",
        "MinObsDate": "true",
        "RegressionOnExerciseOnly": "false",
    }
    return engines("CrossAssetModel", "AMC", settings)


def hull_white(currency: Case, years: int) -> Tree:
    constant = {"Calibrate": "N", "ParamType": "Constant", "TimeGrid": ""}
    vol = {"VolatilityType": "HullWhite", "InitialValue": currency["rate_vol"]}
    reversion = {"ReversionType": "HullWhite", "InitialValue": currency["mean_reversion"]}
    return {
        "CalibrationType": "None",
        "Volatility": constant | vol,
        "Reversion": constant | reversion,
        "ParameterTransformation": {"ShiftHorizon": years / 2, "Scaling": 1},
    }


def simulation(case: Case, seed: int) -> Tree:
    years = max(map(term, case["trades"]))
    grid = (f"{round(365 * n / STEPS_A_YEAR)}D" for n in range(1, years * STEPS_A_YEAR + 1))
    tenors = ",".join(["1M", "3M", "6M", *(f"{n}Y" for n in range(1, years + 1))])
    euro = {"Currency": "EUR"}
    model = hull_white(case["market"]["currencies"][0], years)
    return {
        "Parameters": {
            "Grid": ",".join(grid),
            "Calendar": "NullCalendar",
            "DayCounter": "A365F",
            "Sequence": "Burley2020SobolBrownianBridge",
            "Seed": seed,
            "Samples": PATHS,
        },
        "CrossAssetModel": {
            "DomesticCcy": "EUR",
            "Currencies": euro,
            "Measure": "LGM",
            "Discretization": "Exact",
            "BootstrapTolerance": 1e-4,
            "InterestRateModels": {"LGM ccy=EUR": model},
            "InstantaneousCorrelations": {},
        },
        "Market": {
            "BaseCurrency": "EUR",
            "Currencies": euro,
            "YieldCurves": {"Configuration": {"Tenors": tenors, "Interpolation": "LogLinear"}},
            "Indices": {"Index": INDEX},
            "AggregationScenarioDataCurrencies": euro,
        },
    }


def job() -> Tree:
    setup = {
        "asofDate": TODAY,
        "baseCurrency": "EUR",
        "inputPath": ".",
        "outputPath": "out",
        "logFile": "log.txt",
        "logMask": 3,
        "nThreads": 1,
        "observationModel": "Disable",
        "implyTodaysFixings": "Y",
        "marketDataFile": "quotes.txt",
        "fixingDataFile": "fixings.txt",
        "curveConfigFile": "curves.xml",
        "conventionsFile": "conventions.xml",
        "marketConfigFile": "market.xml",
        "pricingEnginesFile": "engines.xml",
        "portfolioFile": "portfolio.xml",
    }
    active = {"active": "Y", "baseCurrency": "EUR"}
    paths = {"simulationConfigFile": "simulation.xml", "pricingEnginesFile": "engines.xml"}
    amc = {"amc": "Y", "amcPricingEnginesFile": "regression.xml", "amcTradeTypes": "Swap"}
    cva = {"csaFile": "netting.xml", "cva": "Y", "calculationType": "Symmetric"}
    no_profiles = {"exposureProfiles": "N", "exposureProfilesByTrade": "N"}
    analytics = {
        "Analytic type=simulation": parameters(active | paths | amc),
        "Analytic type=xva": parameters(active | cva | no_profiles),
    }
    return {"Setup": parameters(setup), "Analytics": analytics}


def write_inputs(case: Case, folder: Path, seed: int) -> None:
    names = [party["name"] for party in case["counterparties"]]
    sets = [{"NettingSetId": name, "ActiveCSAFlag": "false"} for name in names]
    trades = {f"Trade id={trade['id']}": swap(trade) for trade in case["trades"]}
    files = {
        "ore": {"ORE": job()},
        "conventions": {"Conventions": conventions()},
        "curves": {"CurveConfiguration": curves(names)},
        "market": {"TodaysMarket": market(names)},
        "engines": {"PricingEngines": engines("DiscountedCashflows", "DiscountingSwapEngine", {})},
        "regression": {"PricingEngines": regression(seed)},
        "simulation": {"Simulation": simulation(case, seed)},
        "netting": {"NettingSetDefinitions": {"NettingSet": sets}},
        "portfolio": {"Portfolio": trades},
    }
    folder.mkdir()
    for name, tree in files.items():
        (folder / f"{name}.xml").write_bytes(ElementTree.tostring(next(elements(tree))))
    lines = (f"{TODAY} {key} {value!r}\n" for key, value in quotes(case).items())
    (folder / "quotes.txt").write_text("".join(lines))
    (folder / "fixings.txt").touch()


def run(python: Path, case: Case, folder: Path, seed: int) -> Run:
    """`folder` must not exist yet."""
    write_inputs(case, folder, seed)
    before = os.times()
    printed = subprocess.check_output([python, "-c", DRIVER], cwd=folder, text=True)
    after = os.times()
    report = folder / "out" / "xva.csv"
    if not report.exists():
        sys.exit(f"ORE found no CVA:\n{printed}{(folder / 'out' / 'log.txt').read_text()}")
    with report.open() as file:
        cva = sum(float(row["CVA"]) for row in csv.DictReader(file) if not row["#TradeId"])
    in_all = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Run(cva, float(printed.split()[-1]), in_all)
