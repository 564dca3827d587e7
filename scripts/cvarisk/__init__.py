"""Runs cvarisk, and loads, plots and reports its results.

import cvarisk

results = cvarisk.run("book.yaml", ranks=2)
results.contributions
cvarisk.plot_tail(results)
"""

from cvarisk.case import Mistake
from cvarisk.image import ResultsError
from cvarisk.ore import OreBook, OreError, from_ore
from cvarisk.plot import plot_levels, plot_tail, plot_work
from cvarisk.program import ProgramNotFoundError
from cvarisk.reports import report
from cvarisk.results import Rates, Results, load, work_table
from cvarisk.risk_plots import plot_contributions, plot_exposure, plot_sensitivities
from cvarisk.runner import InputError, InputWarning, RunError, run

__all__ = [
    "InputError",
    "InputWarning",
    "Mistake",
    "OreBook",
    "OreError",
    "ProgramNotFoundError",
    "Rates",
    "Results",
    "ResultsError",
    "RunError",
    "from_ore",
    "load",
    "plot_contributions",
    "plot_exposure",
    "plot_levels",
    "plot_sensitivities",
    "plot_tail",
    "plot_work",
    "report",
    "run",
    "work_table",
]
