"""What the plots share: axes, colours, and a way to show a user's text as it is."""

import contextlib
import functools
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

# These stay distinct to the colour-blind.
BLUE, RED, GREEN, PINK, ORANGE, SKY = COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)


def canvas(axes: Axes | None, height: float) -> tuple[Figure, Axes]:
    if axes is None:
        axes = plt.subplots(figsize=(7.5, height), layout="constrained")[1]
    figure: Any = axes.figure
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    return figure.figure, axes  # the whole figure, also from a subfigure


def show_amounts(axis: Axis, steps: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(steps, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))


@functools.cache
def _characters(path: str) -> frozenset[int]:
    with contextlib.suppress(OSError, RuntimeError):  # a font that has gone, or is damaged
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()


@functools.cache
def _family_with(character: str) -> str | None:
    """An installed font for a character that the default one lacks."""
    if ord(character) in _characters(font_manager.findfont(font_manager.FontProperties())):
        return None
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: "Sans" not in font.name)
    usable = (font for font in fonts if font.weight == 400 and "Last Resort" not in font.name)
    return next((font.name for font in usable if ord(character) in _characters(font.fname)), None)


def set_literal(label: Text, text: str, longest: int = 40) -> None:
    """Never as mathematics, and in fonts that have its characters."""
    if len(text) > longest:  # names tend to differ at their ends
        text = f"{text[: longest - longest // 3 - 1]}…{text[-(longest // 3) :]}"
    text = "".join(character if character.isprintable() else " " for character in text)
    fallbacks = dict.fromkeys(filter(None, map(_family_with, text)))
    label.set(
        text=text, parse_math=False, usetex=False, fontfamily=[*label.get_fontfamily(), *fallbacks]
    )


def legend(axes: Axes, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    """Matplotlib itself would drop a label that starts with an underscore."""
    box = axes.legend(handles, ["-"] * len(handles))
    for label, text in zip(box.get_texts(), labels, strict=True):
        set_literal(label, text)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """From the top down."""
    axes.set_yticks(range(len(names)), ["-"] * len(names))
    labels = axes.get_yticklabels()
    for label, name in zip(labels, names, strict=True):
        set_literal(label, name)
    axes.set_yticks(range(len(names)), [label.get_text() for label in labels])
    axes.set_ylim(len(names) - 0.4, -0.6)
