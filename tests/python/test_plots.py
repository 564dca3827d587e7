from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import cvarisk
from known_results import AWKWARD_NAMES, TIMES


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def texts(labels):
    return [label.get_text() for label in labels]


def slope(points):
    return np.polyfit(*np.log(points).T, 1)[0]


def test_the_tail_is_drawn_with_its_band_and_var(book):
    (axes,) = cvarisk.plot_tail(book, errors=3).axes
    tail = book.tail.query("probability > error")
    np.testing.assert_array_equal(lines(axes)["estimate"].T, [tail.index, tail["probability"]])
    np.testing.assert_allclose(lines(axes)["VaR"].T, [book.var["estimate"], [0.025, 0.01]])

    loss = tail.index[tail["probability"] < 0.2][0]
    outline = axes.collections[0].get_paths()[0].vertices
    edges = np.unique(outline[outline[:, 0] == loss, 1])
    chance, error = tail.loc[loss]
    np.testing.assert_allclose(edges, [chance - 3 * error, chance + 3 * error])


def test_a_plot_goes_on_the_given_axes_and_says_if_the_run_did_not_converge(book):
    figure, (left, right) = plt.subplots(1, 2)
    assert cvarisk.plot_tail(replace(book, status="stopped"), right) is figure
    assert not left.lines
    assert right.get_title("right") == "stopped run"


def test_two_runs_share_a_tail_plot_under_any_labels(book):
    halved = replace(book, tail=book.tail.rename(index=lambda loss: loss / 2), status="stopped")
    figure = cvarisk.plot_tail({"_before": book, "$\\bad{$": halved})
    figure.canvas.draw()
    drawn = lines(figure.axes[0])
    np.testing.assert_array_equal(drawn["_before"], drawn["$\\bad{$ (stopped)"] * [2, 1])
    np.testing.assert_allclose(drawn["ES"].T, [book.es["estimate"], [0.025, 0.01]])
    assert texts(figure.axes[0].get_legend().texts)[:2] == ["_before", "$\\bad{$ (stopped)"]
    assert {"out (1)", "out (2)"} < set(lines(cvarisk.plot_tail([book, book]).axes[0]))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_bars_are_the_largest_figures_under_their_own_names(known):
    figure = cvarisk.plot_contributions(known, confidence=0.975, top=4)
    figure.canvas.draw()
    (axes,) = figure.axes
    assert texts(axes.get_yticklabels()) == AWKWARD_NAMES[:4]
    assert [bar.get_width() for bar in axes.patches] == [300_000, 150_000, 100_000, 75_000]
    assert axes.get_title("left") == "the largest 4 of 5, which make 91.2% of ES"

    (axes,) = cvarisk.plot_sensitivities(known).axes
    assert (texts(axes.get_yticklabels())[1], axes.patches[1].get_width()) == (
        "=SUM(A1) spread +1bp",
        -6000,
    )


@pytest.mark.filterwarnings("ignore:Glyph")
def test_each_name_has_a_panel_of_exposure(known):
    figure = cvarisk.plot_exposure(known)
    figure.canvas.draw()
    assert [axes.get_title() for axes in figure.axes] == AWKWARD_NAMES
    (axes,) = cvarisk.plot_exposure(known, ["=SUM(A1)"]).axes
    expected = 6e5 * np.array([2, 4, 5, 3, 0])
    np.testing.assert_array_equal(lines(axes)["expected exposure"].T, [TIMES, expected])
    np.testing.assert_array_equal(lines(axes)["PFE 95%"].T, [TIMES, 3 * expected])
    with pytest.raises(ValueError, match="at least one name"):
        cvarisk.plot_exposure(known, [])


@pytest.mark.parametrize(
    ("plot", "key"),
    [
        (cvarisk.plot_contributions, "confidence"),
        (cvarisk.plot_exposure, "profile"),
        (cvarisk.plot_sensitivities, "sensitivities"),
    ],
)
def test_a_plot_of_what_a_run_lacks_names_the_key(studies, plot, key):
    with pytest.raises(ValueError, match=f"risk.{key}"):
        plot(studies[0])


def test_a_run_without_a_tail_says_how_to_get_one(studies):
    with pytest.raises(ValueError, match="estimator=smoothed"):
        cvarisk.plot_tail(studies[0])


def test_each_panel_of_the_levels_shows_its_column(studies):
    figure = cvarisk.plot_levels(studies)
    panels = [("cost", 0, 4), ("variance", 1, 4), ("kurtosis", 1, 4), ("start_ratio", 0, 3)]
    for axes, (column, first, end) in zip(figure.axes, panels, strict=True):
        for line, study in zip(axes.lines, studies, strict=False):
            wanted = study.levels[column].iloc[first:end]
            np.testing.assert_array_equal(line.get_xydata().T, [range(first, end), wanted])
    assert list(lines(figure.axes[0])) == ["adaptive", "mlmc, gamma 2"]

    for label, fall in ((r"$2^{-\ell/2}$", 2), (r"$2^{-\ell}$", 4)):
        (_, high), (_, low) = lines(figure.axes[1])[label]
        assert high / low == pytest.approx(fall)


def test_the_levels_of_one_ordinary_run_plot_under_a_label(book):
    single = replace(book, levels=book.levels.iloc[:1])
    assert list(lines(cvarisk.plot_levels(single).axes[0])) == ["smoothed"]
    assert list(lines(cvarisk.plot_levels({"mine": book}).axes[0])) == ["mine"]


def test_work_is_averaged_over_seeds_beside_the_guides(book):
    def run(estimator, tolerance, work):
        facts = {"estimator": estimator, "tolerance": tolerance, "work": work}
        probability = pd.DataFrame({"estimate": [1.0], "error": [tolerance]})
        return replace(book, run=book.run | facts, probability=probability)

    runs = [
        run(estimator, tolerance, luck * tolerance**-3)
        for estimator in ("nested_mc", "mlmc", "adaptive")
        for tolerance in (0.1, 0.01)
        for luck in (1, 4)
    ]
    drawn = lines(cvarisk.plot_work(runs).axes[0])
    np.testing.assert_allclose(drawn["mlmc, gamma 1"], [(0.01, 200), (0.1, 20)])
    assert slope(drawn[r"$\varepsilon^{-5}$"]) == pytest.approx(-3)
    assert slope(drawn[r"$\varepsilon^{-5/2}$"]) == pytest.approx(-0.5)
    guide = drawn[r"$\varepsilon^{-2}\log^2\varepsilon$"]
    np.testing.assert_allclose(guide[[0, -1], 1], [200, 50])
