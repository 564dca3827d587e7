"""Reads the portfolio and netting XML of ORE, the Open Source Risk Engine."""

from cvarisk.ore.book import OreBook, from_ore
from cvarisk.ore.elements import OreError

__all__ = ["OreBook", "OreError", "from_ore"]
