"""`cvarisk show`, and the summary that it shares with a run."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest

import harness

KEPT = harness.DATA / "format-1.0.h5"


def show(path, *options):
    done = harness.cvarisk("show", path, *options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_json(group):
    members = {name: np.asarray(value).tolist() for name, value in group.attrs.items()}
    for name, item in group.items():
        if isinstance(item, h5py.Dataset):
            members[name] = (item.asstr() if item.dtype == object else item)[()].tolist()
        elif name != "state":
            members[name] = as_json(item)
    return members


def assert_json_mirrors(path):
    with h5py.File(path) as file:
        assert json.loads(show(path, "--json")) == as_json(file)


def assert_summary_has_the_figures(summary, results):
    """Each as printed is within half a unit of the error's second digit."""
    labels = {"probability": "P(loss > {:g})", "var": "VaR {:g}%", "es": "ES {:g}%"}
    for (name, at), value in results.figures().items():
        if at is None:
            label = f"{name[:3].upper()} today"
        else:
            label = labels[name].format(at if name == "probability" else 100 * at)
        printed = re.search(rf"^{re.escape(label)} +(\S+) +\+/- (\S+)", summary, re.MULTILINE)
        margin = 0.05 * value.error
        assert [float(word) for word in printed.groups()] == pytest.approx(value, abs=margin)


def edited(tmp_path, arrays):
    path = shutil.copy(KEPT, tmp_path / "edited.h5")
    with h5py.File(path, "r+") as file:
        for name, value in arrays.items():
            file[name][...] = value
    return path


def test_a_file_of_format_1_0_is_shown_whole():
    with h5py.File(KEPT) as file:
        kept = as_json(file)
    assert kept["format_version"] == [1, 0]
    assert json.loads(show(KEPT, "--json")) == kept
    assert_summary_has_the_figures(show(KEPT), harness.read_results(KEPT))


def test_show_repeats_the_summary_of_the_run():
    done = harness.cvarisk(
        "run", harness.CASES / "bilateral.yaml", "--set", "method.tolerance=0.05"
    )
    results = harness.read_results("bilateral.h5")
    assert show("bilateral.h5") in done.stdout
    assert_summary_has_the_figures(done.stdout, results)
    assert f"Estimator: {results.run['estimator']} (chosen by auto)" in done.stdout
    assert "converged to the tolerance of 5%" in done.stdout
    assert_json_mirrors("bilateral.h5")


def test_a_stopped_run_is_not_called_converged(solve):
    path = solve("book", {"method.tolerance": 1e-5}, "--max-time", "0.001s", status=3).path
    assert re.search(r"Status: +stopped", show(path))
    assert not re.search(r"converged|\bnan\b|\binf\b", show(path))
    assert_json_mirrors(path)


def test_figures_are_called_pending_only_while_they_are(solve):
    pending = "has an estimate yet"
    stopped = solve("book", {"method.tolerance": 1e-5}, "--max-time", "0.001s", status=3)
    assert (pending in show(stopped.path)) == all(at is None for _, at in stopped.figures())
    assert pending not in show(solve("paper", {"risk.thresholds": [], "risk.confidence": []}).path)


def test_a_study_is_shown_with_its_levels_and_rates(solve):
    settings = {"method.estimator": "mlmc", "method.study_levels": 3, "method.study_samples": 2000}
    results = solve("paper", settings, command="levels")
    summary = show(results.path)
    rows = np.array([line.split()[:7] for line in summary.splitlines()[2:6]], dtype=float)
    columns = ("level", "samples", "mean", "variance", "kurtosis", "cost", "inner_samples")
    np.testing.assert_allclose(rows.T, [results.levels[name] for name in columns], rtol=0.01)

    rates = json.loads(show(results.path, "--json"))["levels"]
    assert f"variance ~ 2^({-rates['variance_rate']:.2f} l)" in summary
    assert f"cost ~ 2^({rates['cost_rate']:.2f} l)" in summary
    assert "chosen by auto" not in summary


def test_the_largest_counterparties_are_listed_by_their_own_names(solve):
    case = harness.load_case("forward")
    party, trade = case["counterparties"][0], case["trades"][0]
    sizes = {'Crédit "A"': 8, "B\\C": 64, "D": 1, "銀行": 32, "E": 2, "F": 16, "G": 4}
    case["counterparties"] = [party | {"name": name} for name in sizes]
    case["trades"] = [
        trade | {"id": f"t{size}", "counterparty": name, "quantity": size * trade["quantity"]}
        for name, size in sizes.items()
    ]
    del case["market"]["correlations"]
    path = solve(case, {"method.tolerance": 0.05}).path
    listed = show(path).split("the largest 5 of 7:\n")[1].split("\n\n")[0].splitlines()
    assert [line.split("  ")[0] for line in listed] == ["B\\C", "銀行", "F", 'Crédit "A"', "G"]
    assert_json_mirrors(path)


@pytest.mark.parametrize(
    ("estimate", "error", "wanted"),
    [
        (0.0202957, 0.000187, "0.02030 +/- 0.00019 (0.92%)"),
        (85361.28, 423.4, "85361 +/- 423 (0.5%)"),
        (-12.3456, 0.25, "-12.35 +/- 0.25 (2%)"),
        (1.23456e-15, 2.5e-18, "1.2346e-15 +/- 2.5e-18 (0.2%)"),
        (1.23456e20, 2.5e18, "1.235e+20 +/- 2.5e+18 (2%)"),
        (-1e-12, 1e-6, "0 +/- 0.0000010"),
        (0, 0, "0 +/- 0"),
        (1 / 3, 0, "0.3333333333 +/- 0"),
        (1.7e308, 5e-324, "1.7e+308 +/- 4.9e-324"),
    ],
)
def test_an_estimate_is_rounded_by_its_error(tmp_path, estimate, error, wanted):
    path = edited(tmp_path, {"today/cva": estimate, "today/cva_error": error})
    line = re.search(r"^CVA today +(\S.*)$", show(path), re.MULTILINE)[1]
    assert " ".join(line.split()) == wanted
    assert_json_mirrors(path)


def test_an_edited_file_is_shown_with_a_warning(tmp_path):
    assert harness.cvarisk("show", KEPT).stderr == ""
    assert "has rewritten" in harness.cvarisk("show", edited(tmp_path, {"today/cva": 1})).stderr


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_a_damaged_file_gives_one_line_and_no_figure(tmp_path, options):
    content = bytearray(KEPT.read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "bad.h5").write_bytes(content)
    done = harness.cvarisk("show", "bad.h5", *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("\n") == 1
    assert "bad.h5: damaged: it does not match its checksum" in done.stderr
