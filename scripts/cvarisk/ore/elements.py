"""ORE's XML, read so that an element that nobody asked for cannot go unnoticed."""

import contextlib
import datetime as dt
import math
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

LARGEST_FILE = 256 << 20

Row = dict[str, Any]
_Meaning = TypeVar("_Meaning")

_FLAGS = dict.fromkeys(("true", "y", "yes", "1"), True) | dict.fromkeys(
    ("false", "n", "no", "0"), False
)
_DATE_FORMATS = ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%Y.%m.%d", "%d-%m-%Y", "%d/%m/%Y", "%d.%m.%Y")


class OreError(ValueError):
    """The file is not the XML that was expected."""


class UnsupportedError(Exception):
    """A term without which the trade, or the netting set, would be another one."""

    def __init__(self, term: str, reason: str) -> None:
        super().__init__(term, reason)
        self.term, self.reason = term, reason


def parse(path: str | PathLike[str], root_tag: str) -> Element:
    """Refuses any document type declaration, and so all entities and references to other files."""
    path = Path(path).expanduser()
    if path.stat().st_size > LARGEST_FILE:
        raise OreError(f"{path}: is larger than the limit of {LARGEST_FILE >> 20} MiB")
    try:
        root: Element = ElementTree.fromstring(path.read_bytes().lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise OreError(f"{path}: has a DOCTYPE, which ORE's files do not; remove it") from None
    except (ParseError, LookupError, ValueError) as error:
        raise OreError(f"{path}: is not well-formed XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        raise OreError(f"{path}: its root is <{root.tag}>, and not <{root_tag}>")
    return root


def parse_date(term: str, text: str) -> dt.date:
    for form in _DATE_FORMATS:
        with contextlib.suppress(ValueError):
            if len(text) == len(form) + 2:  # or 42430, a spreadsheet's day, would be a date
                return dt.datetime.strptime(text, form).date()
    raise UnsupportedError(term, f"{text!r} is not a date such as 2028-04-03")


class Node:
    """An element of one trade or netting set. An empty element is the same as none.

    A missing or malformed value raises UnsupportedError, unless it has a default.
    """

    def __init__(self, element: Element, top: "Node | None" = None) -> None:
        self.element = element
        self._read: set[Element] = top._read if top else set()
        self.simplified: dict[tuple[str, str], None] = top.simplified if top else {}

    def simplify(self, term: str, reason: str) -> None:
        """Records a term that the tables hold only roughly."""
        self.simplified[term, reason] = None

    def all(self, path: str) -> list["Node"]:
        found = self.element.findall(path)
        return [Node(each, self) for each in found if "".join(each.itertext()).strip()]

    def has(self, path: str) -> bool:
        return bool(self.all(path))

    def child(self, path: str) -> "Node":
        found = self.all(path)
        if len(found) != 1:
            cause = (
                f"there are {len(found)}, and only one can be held" if found else "it is missing"
            )
            raise UnsupportedError(self._term(path), cause)
        return found[0]

    def ignore(self, *paths: str) -> None:
        """For what has no effect on any value."""
        for path in paths:
            for node in self.all(path):
                self._read.update(node.element.iter())

    def text(self, path: str = ".", default: str | None = None) -> str:
        if default is not None and not self.has(path):
            return default
        element = self.child(path).element
        self._read.add(element)
        if not (text := (element.text or "").strip()):
            raise UnsupportedError(element.tag, "it has parts, where one value was expected")
        return text

    def number(self, path: str = ".", default: float | None = None) -> float:
        text = self.text(path, None if default is None else repr(default))
        is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text)
        if not (is_number and math.isfinite(float(text))):
            raise UnsupportedError(self._term(path), f"{text!r} is not a number")
        return float(text)

    def constant(self, path: str, default: float | None = None) -> float:
        """ORE lists a value for each period. The tables hold one for all."""
        nodes = self.all(path)
        values = {node.number() for node in nodes}
        if len(values) > 1 or (nodes and nodes[0].element.get("startDate")):
            raise UnsupportedError(self._term(path), "it changes over the life of the trade")
        return values.pop() if values else self.number(path, default)

    def date(self, path: str = ".") -> dt.date:
        return parse_date(self._term(path), self.text(path))

    def currency(self, path: str) -> str:
        code = self.text(path)
        if code != code.upper() or code in ("GBX", "ILX", "ILA", "ZAC", "ZAX"):
            raise UnsupportedError(self._term(path), f"{code} is a minor unit, not a currency")
        return code

    def choice(
        self, path: str, meanings: Mapping[str, _Meaning], default: str | None = None
    ) -> _Meaning:
        """The keys are in lower case, with no spaces."""
        text = self.text(path, default)
        key = text.lower().replace(" ", "")
        if key not in meanings:
            raise UnsupportedError(self._term(path), f"{text} has no counterpart")
        return meanings[key]

    def flag(self, path: str, default: bool | None = None) -> bool:
        return self.choice(path, _FLAGS, None if default is None else str(default))

    def refuse_unread(self) -> None:
        for element in self.element.iter():
            if element not in self._read and (element.text or "").strip():
                raise UnsupportedError(element.tag, "this term has no counterpart")

    def _term(self, path: str) -> str:
        return self.element.tag if path == "." else path.rpartition("/")[2]
