"""cvarisk.run."""

import datetime as dt
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cvarisk
import harness
from known_results import AWKWARD_NAMES

BOOK = harness.CASES / "book.yaml"
QUICK = {"method.tolerance": 0.05}
ENDLESS = {"method.tolerance": 1e-6, "method.absolute_tolerance": 1e-12}


@pytest.fixture
def case():
    """The book, with each table a frame of another shape."""
    case = harness.load_case("book")
    market = case["market"]
    market["assets"] = pd.DataFrame(market["assets"]).set_index("name").rename_axis(None)
    market["correlations"] = pd.DataFrame(market["correlations"])
    case["counterparties"] = pd.DataFrame(case["counterparties"]).set_index("name")
    case["trades"] = pd.DataFrame(case["trades"], index=range(70, 0, -10))
    return case


@pytest.fixture(scope="module")
def wanted(run_and_load):
    return run_and_load("book", QUICK).figures


def test_a_path_on_two_ranks_gives_the_programs_figures_and_leaves_no_file(wanted):
    results = cvarisk.run(BOOK, ranks=2, set=QUICK)
    assert results.run["ranks"] == 2
    assert results.figures.equals(wanted)
    assert results.path.exists()
    assert not list(Path().iterdir())


def test_frames_give_the_same_bits_as_the_file(case, wanted):
    case["risk"]["confidence"] = np.array([0.975, 0.99])
    assert cvarisk.run(case, set=QUICK).figures.equals(wanted)


def test_so_do_a_matrix_records_with_gaps_dates_and_a_file_in_the_current_folder(case, wanted):
    names = ["INDEX", "GOLD", "ALDER", "BIRCH", "CEDAR"]
    matrix = pd.DataFrame(np.eye(5), index=names, columns=names)
    for first, second, value in case["market"]["correlations"].to_numpy():
        matrix.loc[first, second] = matrix.loc[second, first] = value
    case["market"]["correlations"] = matrix
    case["market"]["assets"].to_csv("assets.csv", index_label="name")
    case["market"]["assets"] = "assets.csv"
    case["as_of"], case["risk"]["horizon"] = dt.date(2026, 1, 1), pd.Timedelta(days=10)
    case["trades"] = case["trades"].to_dict("records")
    case["trades"][0]["maturity"] = pd.Timestamp("2026-01-01") + pd.Timedelta(days=4 * 365)
    assert cvarisk.run(case, set=QUICK).figures.equals(wanted)


def test_a_curve_may_be_a_series_or_a_frame():
    def today(curve):
        case = harness.load_case("swap") | {"risk": {"horizon": "10d"}}
        case["market"]["currencies"][0]["curve"] = curve
        return cvarisk.run(case, set=QUICK).today

    zeros = pd.Series({"1y": 0.02, "5y": 0.04}, name="zero")
    wanted = today(zeros.to_dict())
    for curve in (zeros, zeros.set_axis([1, 5]).to_frame(), zeros.rename_axis("tenor").to_frame()):
        assert today(curve).equals(wanted)


def test_set_takes_text_lists_and_frames(case):
    doubled = case["trades"].assign(quantity=2 * case["trades"]["quantity"])
    settings = {"method.tolerance": "5%", "risk.confidence": [], "risk.thresholds": ()}
    once = cvarisk.run(BOOK, set=settings).today
    assert cvarisk.run(BOOK, set=settings | {"trades": doubled}).today.equals(2 * once)


@pytest.mark.parametrize("as_table", [pd.DataFrame, list])
def test_names_reach_the_program_as_they_are(as_table):
    names = [*AWKWARD_NAMES, "#1", "007", "a: [b", "😀"]
    case = harness.load_case("forward")
    del case["market"]["correlations"]
    case["counterparties"] = as_table([case["counterparties"][0] | {"name": n} for n in names])
    case["trades"] = as_table([case["trades"][0] | {"id": n, "counterparty": n} for n in names])
    results = cvarisk.run(case, set=QUICK | {"risk.confidence": [], "risk.thresholds": []})
    assert set(results.counterparties.query("cva > 0").index) == set(names)


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_mistake_names_its_row(case, ranks):
    case["trades"].loc[[40, 30], "counterparty"] = "BRICH"
    case["counterparties"].loc["CEDAR", "recovery"] = 7
    case["risk"]["horizon"] = float("nan")
    with pytest.raises(cvarisk.InputError) as caught:
        cvarisk.run(case, ranks=ranks)
    places = {(mistake.table, mistake.row) for mistake in caught.value.mistakes}
    assert places == {("trades", 40), ("counterparties", "CEDAR"), ("risk.horizon", None)}
    assert "trades, row 40 (id 'B1'): unknown counterparty 'BRICH'" in str(caught.value)
    assert "(likewise row 30 (id 'B2'))" in str(caught.value)


def test_a_mistake_in_a_list_or_a_file_names_its_place():
    case = harness.load_case("book")
    case["trades"][2]["asset"] = "GLOD"
    with pytest.raises(cvarisk.InputError, match=r"^trades, row 2 \(id 'A3'\): unknown asset"):
        cvarisk.run(case)
    path = harness.write_case(Path("slip.yaml"), case)
    with pytest.raises(cvarisk.InputError) as caught:
        cvarisk.run(path)
    ((table, line, _),) = caught.value.mistakes
    assert (table, path.read_text().splitlines()[line - 1].strip()) == ("slip.yaml", "asset: GLOD")


def test_a_probable_slip_warns_with_its_row_and_is_kept_or_strictly_refused():
    case = harness.load_case("swap")
    currencies = pd.DataFrame(case["market"]["currencies"], index=[7])
    case["market"]["currencies"] = currencies.drop(columns="mean_reversion")
    place = r"^market.currencies, row 7 \(name '\w+'\): .*no mean_reversion"
    with pytest.warns(cvarisk.InputWarning, match=place) as caught:
        results = cvarisk.run(case, set=QUICK)
    assert [warning.filename for warning in caught] == [__file__]
    assert "no mean_reversion" in results.warnings[0]
    with pytest.raises(cvarisk.InputError, match=place):
        cvarisk.run(case, strict=True)


def test_an_existing_output_is_kept_unless_forced():
    Path("a.h5").write_text("precious")
    with pytest.raises(cvarisk.InputError, match="force=True"):
        cvarisk.run(BOOK, set=QUICK, output="a.h5")
    assert Path("a.h5").read_text() == "precious"
    assert cvarisk.run(BOOK, set=QUICK, output="a.h5", force=True).converged


def test_a_run_that_ends_short_warns_and_can_be_resumed(case, wanted):
    Path("case.h5").write_text("precious")
    with pytest.warns(UserWarning, match=r"stopped early.*case-2\.h5"):
        stopped = cvarisk.run(case, set=QUICK, max_time=0.001)
    assert (stopped.status, stopped.path) == ("stopped", Path.cwd() / "case-2.h5")
    assert cvarisk.run(case, set=QUICK, output=stopped.path, resume=True).figures.equals(wanted)
    limited = {"method.estimator": "adaptive", "method.max_level": 0}
    with pytest.warns(UserWarning, match="did not converge"):
        assert not cvarisk.run(harness.CASES / "paper.yaml", set=limited).converged


@pytest.mark.parametrize(("ranks", "send"), [(1, os.killpg), (2, os.kill), (2, os.killpg)])
def test_ctrl_c_under_the_progress_bar_leaves_a_checkpoint(ranks, send):
    """A terminal signals the whole group of processes; some notebooks signal only Python."""
    code = (
        "import cvarisk, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"cvarisk.run({str(BOOK)!r}, ranks={ranks}, set={ENDLESS})"
    )
    process = harness.start("-c", code, program=sys.executable)
    shown = ""
    while "%|" not in shown:
        shown += (more := os.read(process.stderr.fileno(), 4096).decode(errors="replace"))
        assert more, shown
    send(process.pid, signal.SIGINT)
    said = harness.finish(process).stderr
    assert f"KeyboardInterrupt: to go on, run again with output='{Path.cwd()}/book.h5'" in said
    stopped = cvarisk.load("book.h5")
    assert stopped.status == "stopped"
    with pytest.warns(UserWarning, match="stopped early"):
        resumed = cvarisk.run(BOOK, set=ENDLESS, output="book.h5", resume=True, max_time=0.01)
    assert resumed.run["inner_samples"] >= stopped.run["inner_samples"] > 0


def test_what_is_missing_or_fails_is_named(monkeypatch):
    with pytest.raises(cvarisk.ProgramNotFoundError, match="no-launcher is not on PATH"):
        cvarisk.run(BOOK, ranks=2, launcher=["no-launcher"])
    with pytest.raises(ValueError, match="ranks must be"):
        cvarisk.run(BOOK, ranks=0)
    monkeypatch.setenv("CVARISK", "false")
    with pytest.raises(cvarisk.RunError, match="status 1"):
        cvarisk.run(BOOK)
    monkeypatch.setenv("CVARISK", "absent")
    with pytest.raises(cvarisk.ProgramNotFoundError, match="'absent', which is not a program"):
        cvarisk.run(BOOK)


def test_sensitivities_and_profiles_are_frames_of_the_files_figures():
    results = cvarisk.run(BOOK, set=QUICK | {"risk.sensitivities": True, "risk.profile": [0.5, 1]})
    figures = harness.read_results(results.path).breakdown
    assert len(results.sensitivities) + 2 * len(results.exposure) == len(figures) == 18
    for factor, row in results.sensitivities.iterrows():
        assert (row["delta"], row["error"]) == figures[f"{row['kind']}:{factor}", None]
    for (name, time), row in results.exposure.iterrows():
        for figure in ("expected", "pfe"):
            assert (row[figure], row[f"{figure}_error"]) == figures[f"{figure}:{name}", time]
