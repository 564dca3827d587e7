"""Loads and plots the results files of cvarisk.

import cvarisk

results = cvarisk.load("paper.h5")
results.var
cvarisk.plot_tail(results)
"""

from cvarisk.image import ResultsError
from cvarisk.plot import plot_levels, plot_tail, plot_work
from cvarisk.results import Rates, Results, load, work_table

__all__ = [
    "Rates",
    "Results",
    "ResultsError",
    "load",
    "plot_levels",
    "plot_tail",
    "plot_work",
    "work_table",
]
