"""From ORE's files to the tables of a case."""

import datetime as dt
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from os import PathLike
from xml.etree.ElementTree import Element

import pandas as pd

from cvarisk.ore import options, rates
from cvarisk.ore.elements import Node, Row, UnsupportedError, parse
from cvarisk.ore.netting import read_margin
from cvarisk.ore.setting import Setting

LEFT_OUT, SIMPLIFIED = "left out", "simplified"

_Reader = Callable[[Node, Setting], list[Row]]

_TRADE_TYPES: dict[str, _Reader] = {
    "Swap": rates.swap,
    "CrossCurrencySwap": rates.swap,
    "Swaption": rates.swaption,
    "CapFloor": rates.cap_floor,
    "ForwardRateAgreement": rates.forward_rate_agreement,
    "FxForward": options.fx_forward,
    "FxSwap": options.fx_swap,
    "FxOption": options.fx_option,
    "FxBarrierOption": options.fx_option,
    "FxDigitalOption": options.fx_digital,
    "EquityForward": options.asset_forward,
    "EquityOption": options.asset_option,
    "EquityBarrierOption": options.asset_option,
    "EquityDigitalOption": options.asset_digital,
    "CommodityForward": options.asset_forward,
}


@dataclass(frozen=True, repr=False, eq=False)
class OreBook:
    """`trades` and `netting_sets` go into a case as they are. The market is yours to give."""

    trades: pd.DataFrame  # one that needs several rows has the ids ID:1, ID:2
    netting_sets: pd.DataFrame
    assets: pd.DataFrame  # the name and currency of each equity and commodity
    skipped: pd.DataFrame  # id, kind, outcome ("left out" or "simplified"), term and reason

    def __repr__(self) -> str:
        return (
            f"{len(self.trades)} rows of trades and {len(self.netting_sets)} netting sets; "
            f"{_count_skipped(self.skipped)}"
        )


def _count_skipped(skipped: pd.DataFrame) -> str:
    counts = skipped.drop_duplicates(["kind", "outcome", "id"]).groupby(["outcome", "kind"]).size()
    parts = [f"{kind} {outcome}: {count}" for (outcome, kind), count in counts.items()]
    return ", ".join(parts) or "nothing skipped"


def _read_trade(trade: Node, setting: Setting) -> list[Row]:
    kind = trade.text("TradeType")
    if kind not in _TRADE_TYPES:
        raise UnsupportedError("TradeType", f"{kind} has no counterpart")
    envelope = trade.child("Envelope")
    envelope.ignore("AdditionalFields", "PortfolioIds")
    parties = {
        "counterparty": envelope.text("CounterParty"),
        "netting_set": envelope.text("NettingSetId", ""),
    }
    if not parties["netting_set"]:
        parties["netting_set"] = f"{trade.element.get('id')} alone"
        trade.simplify("NettingSetId", "there is none, so the trade nets with no other")
    for action in trade.all("TradeActions/TradeAction"):
        trade.simplify("TradeAction", f"the right of type {action.text('Type')} is never used")
    trade.ignore("TradeActions")
    data = trade.child(
        f"{kind}Data" if trade.has(f"{kind}Data") or kind != "CrossCurrencySwap" else "SwapData"
    )
    return [parties | row for row in _TRADE_TYPES[kind](data, setting)]


def _read_netting_set(netting_set: Node, setting: Setting) -> list[Row]:
    netting_set.ignore("NettingSetId", "Counterparty", "CounterParty")
    return [read_margin(netting_set, setting)]


class _Importer:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.skipped: list[tuple[str, str, str, str, str]] = []
        self._seen: set[tuple[str, str]] = set()

    def read(self, element: Element, kind: str, name: str, reader: _Reader) -> list[Row]:
        """All of a trade or a netting set, or none of it."""
        node = Node(element)
        trial = replace(self.setting, projected={}, assets=self.setting.assets.copy())
        try:
            if not name or (kind, name) in self._seen:
                raise UnsupportedError("id", "it is repeated" if name else "it is missing")
            self._seen.add((kind, name))
            rows = reader(node, trial)
            node.refuse_unread()
        except UnsupportedError as error:
            self.skipped.append((name, kind, LEFT_OUT, error.term, error.reason))
            return []
        except (ArithmeticError, RecursionError, ValueError) as error:  # a year 0, say
            self.skipped.append((name, kind, LEFT_OUT, element.tag, f"it is malformed: {error}"))
            return []
        self.setting = replace(trial, projected=self.setting.projected | trial.projected)
        self.skipped += [(name, kind, SIMPLIFIED, *note) for note in node.simplified]
        return rows

    def children(self, root: Element, tag: str, kind: str) -> list[Element]:
        strangers = (element for element in root if element.tag != tag)
        self.skipped += [
            (each.get("id", ""), kind, LEFT_OUT, each.tag, f"it is not a <{tag}>")
            for each in strangers
        ]
        return root.findall(tag)

    def trades(self, root: Element) -> list[Row]:
        table = []
        for element in self.children(root, "Trade", "trade"):
            name = element.get("id", "").strip()
            rows = self.read(element, "trade", name, _read_trade)
            for number, row in enumerate(rows, 1):
                table.append({"id": f"{name}:{number}" if len(rows) > 1 else name} | row)
        for index, became in self.setting.projected.items():
            remedy = "; name it in `indices` to give it its own" * (became == "term")
            reason = f"it is held as `{became}`, on its currency's curve{remedy}"
            self.skipped.append((index, "index", SIMPLIFIED, "Index", reason))
        return table

    def netting_sets(self, root: Element, used: list[str]) -> list[Row]:
        """A set that is left out, or not defined, has no collateral."""
        table: dict[str, Row] = {}
        for element in self.children(root, "NettingSet", "netting set"):
            name = element.findtext(".//NettingSetId", "").strip()
            rows = self.read(element, "netting set", name, _read_netting_set)
            table.setdefault(name, rows[0] if rows else {})
        for name in used:
            if name not in table:
                table[name] = {}
                reason = "it is not defined, so it has no collateral"
                self.skipped.append((name, "netting set", SIMPLIFIED, "NettingSetId", reason))
        return [{"name": name} | row for name, row in table.items() if name]


def _frame(rows: list[Row], first: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(dict.fromkeys(first + [k for row in rows for k in row])))


def from_ore(
    portfolio: str | PathLike[str],
    netting: str | PathLike[str] | None = None,
    *,
    as_of: str | dt.date | None = None,
    currency: str | None = None,
    indices: Collection[str] = (),
) -> OreBook:
    """Reads ORE's portfolio.xml and netting.xml. What the tables cannot hold is in `skipped`.

    `as_of` shows which premiums and exchanges are past. `currency`, the base, turns FX options the
    right way up. `indices` are those of ORE's that your market has a projection curve for.

    Raises OreError for a file that is not such XML. Warns if anything is left out.
    """
    today = None if as_of is None else pd.Timestamp(as_of).date()
    names = {indices} if isinstance(indices, str) else set(indices)
    importer = _Importer(Setting(today, currency and currency.upper(), names))
    trades = importer.trades(parse(portfolio, "Portfolio"))
    used = list(dict.fromkeys(row["netting_set"] for row in trades))
    sets = (
        []
        if netting is None
        else importer.netting_sets(parse(netting, "NettingSetDefinitions"), used)
    )
    skipped = pd.DataFrame(importer.skipped, columns=["id", "kind", "outcome", "term", "reason"])
    if (skipped["outcome"] == LEFT_OUT).any():
        warnings.warn(f"{portfolio}: {_count_skipped(skipped)}; see .skipped", stacklevel=2)
    return OreBook(
        trades=_frame(trades, ["id", "counterparty", "netting_set", "type", "maturity"]),
        netting_sets=_frame(sets, ["name", "threshold", "margin_period"]),
        assets=pd.DataFrame(list(importer.setting.assets.items()), columns=["name", "currency"]),
        skipped=skipped,
    )
