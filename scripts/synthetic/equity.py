"""A book of equity options and forwards, in one currency and without margin."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

RATE = 0.03
SECTORS = 5
CREDIT_WITH_MARKET = -0.5  # spreads widen when the market falls
TENORS = (1, 3, 5, 10)
LONGEST_DAYS = 3650

CASE = f"""\
market:
  rate: {RATE}
  assets: assets.csv
  correlations: correlations.csv
counterparties: counterparties.csv
trades: trades.csv
"""

Row = Sequence[object]
Table = tuple[str, Iterable[Row]]


@dataclass(frozen=True)
class Asset:
    name: str
    spot: float
    vol: float
    dividend: float
    sector: int
    market_loading: float
    sector_loading: float


@dataclass(frozen=True)
class Counterparty:
    name: str
    activity: float  # its share of the trades
    trade_size: float
    netting_sets: list[str]
    assets: list[Asset]
    long_share: float


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]


def draw_asset(rng: random.Random, name: str) -> Asset:
    return Asset(
        name=name,
        spot=round(10 ** rng.uniform(1, 3.5), 2),
        vol=round(rng.uniform(0.12, 0.45), 3),
        dividend=round(rng.uniform(0, 0.03), 4),
        sector=rng.randrange(SECTORS),
        market_loading=rng.uniform(0.3, 0.7),
        sector_loading=rng.uniform(0.2, 0.5),
    )


def asset_rows(assets: list[Asset]) -> Iterator[Row]:
    yield "name", "spot", "vol", "drift", "dividend"
    for asset in assets:
        premium = 0.4 * asset.market_loading * asset.vol
        drift = round(RATE - asset.dividend + premium, 4)
        yield asset.name, asset.spot, asset.vol, drift, asset.dividend


def correlation_rows(assets: list[Asset]) -> Iterator[Row]:
    """From a market factor and a factor for each sector, so the matrix is positive definite."""
    yield "first", "second", "correlation"
    for asset in assets:
        yield asset.name, "CREDIT", round(CREDIT_WITH_MARKET * asset.market_loading, 5)
    for first, second in itertools.combinations(assets, 2):
        value = first.market_loading * second.market_loading
        if first.sector == second.sector:
            value += first.sector_loading * second.sector_loading
        yield first.name, second.name, round(value, 5)


def credit_rows(rng: random.Random, names: list[str]) -> Iterator[Row]:
    """Most have a rising curve, and the rest a flat spread."""
    curve_columns = [f"spread_{tenor}y (bp)" for tenor in TENORS]
    yield "name", "spread (bp)", *curve_columns, "recovery", "spread_vol", "loading"
    for name in names:
        level = min(rng.lognormvariate(math.log(130), 0.7), 1500)
        slope = rng.uniform(0.05, 0.35)
        curve = [round(level * (tenor / 5) ** slope, 1) for tenor in TENORS]
        spreads = ["", *curve] if rng.random() < 0.7 else [round(level, 1), *[""] * len(TENORS)]
        recovery = rng.choice((0.25, 0.35, 0.4, 0.4, 0.4))
        spread_vol = round(rng.uniform(0.4, 1.0), 2)
        yield name, *spreads, recovery, spread_vol, round(rng.uniform(0.3, 0.8), 2)


def draw_counterparty(rng: random.Random, name: str, assets: list[Asset]) -> Counterparty:
    """Busy ones trade larger amounts, on more assets, in more netting sets."""
    activity = rng.lognormvariate(0, 1)
    set_count = min(1 + int(activity / 2), 4)
    return Counterparty(
        name=name,
        activity=activity,
        trade_size=1e6 * math.sqrt(activity),
        netting_sets=numbered(f"{name}-", set_count) if set_count > 1 else [""],
        assets=rng.sample(assets, min(2 + int(2 * activity), len(assets))),
        long_share=rng.uniform(0.3, 0.8),
    )


def draw_trade(rng: random.Random, party: Counterparty) -> Row:
    asset = rng.choice(party.assets)
    kind = rng.choice(("call", "put", "forward"))
    days = round(rng.triangular(5, LONGEST_DAYS, 180))
    years = days / 365
    forward = asset.spot * math.exp((RATE - asset.dividend) * years)
    strike = forward * rng.lognormvariate(0, 0.4 * asset.vol * math.sqrt(years))
    size = math.ceil(party.trade_size * rng.lognormvariate(0, 0.7) / asset.spot)
    quantity = size if rng.random() < party.long_share else -size
    netting_set = rng.choice(party.netting_sets)
    return party.name, netting_set, kind, asset.name, round(strike, 2), f"{days}d", quantity


def owners(rng: random.Random, activities: list[float], count: int) -> Iterator[tuple[str, int]]:
    """Each trade's id and counterparty. Each counterparty has a trade before any has two."""
    parties = range(len(activities))
    busy = rng.choices(parties, activities, k=max(count - len(parties), 0))
    return zip(numbered("T", count), [*parties[:count], *busy], strict=True)


def trade_rows(rng: random.Random, parties: list[Counterparty], count: int) -> Iterator[Row]:
    yield "id", "counterparty", "netting_set", "type", "asset", "strike", "maturity", "quantity"
    for trade_id, owner in owners(rng, [party.activity for party in parties], count):
        yield trade_id, *draw_trade(rng, parties[owner])


def tables(rng: random.Random, counterparties: int, trades: int, assets: int) -> Iterator[Table]:
    market = [draw_asset(rng, name) for name in numbered("A", assets)]
    names = numbered("C", counterparties)
    parties = [draw_counterparty(rng, name, market) for name in names]
    yield "assets", asset_rows(market)
    yield "correlations", correlation_rows(market)
    yield "counterparties", credit_rows(rng, names)
    yield "trades", trade_rows(rng, parties, trades)
