import json
import shutil
import tomllib

import h5py
import numpy as np
import pytest

import cvarisk
import harness


def shown(path):
    return json.loads(harness.cvarisk("show", path, "--json").stdout)


def as_columns(frame):
    return frame.reset_index().to_dict("list")


def assert_is_whole(results):
    """Everything that the program's own reader finds in the file."""
    wanted = shown(results.path)
    assert (results.status, results.reason) == (wanted["status"], wanted["reason"])
    assert list(results.format_version) == wanted["format_version"]
    for name in ("probability", "var", "es", "tail", "counterparties"):
        assert as_columns(getattr(results, name)) == wanted[name]
    for name in ("contributions", "exposure", "sensitivities"):
        frame, arrays = getattr(results, name), wanted.get(name, {})
        assert frame.empty == (not arrays)
        for column in frame if arrays else ():
            assert frame[column].tolist() == np.ravel(arrays[column]).tolist()
        for axis in frame.index.names if arrays else ():
            assert frame.index.unique(axis).tolist() == list(dict.fromkeys(arrays[axis]))
    assert results.today.loc["cva"].tolist() == [wanted["today"][k] for k in ("cva", "cva_error")]

    levels = wanted["levels"]
    rates = tuple(levels.pop(f"{name}_rate") for name in ("mean", "variance", "cost"))
    assert (results.rates or (0, 0, 0)) == rates
    assert results.level_threshold == levels.pop("level_threshold")
    assert as_columns(results.levels) == levels

    given = wanted["input"]
    assert results.files == dict(zip(given["file"], given["text"], strict=True))
    assert results.settings == dict(zip(given["key"], given["value"], strict=True))
    assert results.overrides == given["override"]
    assert results.warnings == given.get("warning", [])
    assert (results.as_of, results.currency) == (given.get("as_of", ""), given.get("currency", ""))
    assert results.run == wanted["run"]


@pytest.fixture
def copy(book, tmp_path):
    return shutil.copy(book.path, tmp_path / "copy.h5")


def test_a_new_file_loads_whole(book):
    assert book.converged
    assert_is_whole(book)


def test_matrices_load_by_name_and_then_by_confidence_or_time(known):
    assert_is_whole(known)
    assert known.contributions.loc[("=SUM(A1)", 0.99)].tolist() == [300_000, 3000]
    assert known.exposure.loc[("=SUM(A1)", 2.0), ["expected", "pfe"]].tolist() == [3e6, 9e6]
    assert known.pfe_confidence == 0.95
    assert known.drivers()["es"].iloc[0] == 2 * known.drivers(0.975)["es"].iloc[0] == 600_000
    assert known.drivers()["share"].iloc[0] == pytest.approx(60 / 137)
    with pytest.raises(ValueError, match=r"only at \[0.975, 0.99\]"):
        known.drivers(0.9)


def test_a_file_of_format_1_0_loads_whole():
    results = cvarisk.load(harness.DATA / "format-1.0.h5")
    assert results.format_version == (1, 0)
    assert_is_whole(results)


def test_the_figures_are_in_one_labelled_frame(book):
    figures = book.figures
    assert list(figures.index) == [
        *("P(loss > 15000)", "VaR 97.5%", "VaR 99%", "ES 97.5%", "ES 99%", "CVA today")
    ]
    assert figures.loc["ES 99%"].tolist() == book.es.loc[0.99].tolist()
    assert "converged, by smoothed" in repr(book)


def test_a_study_has_rates_and_empty_frames_for_what_it_lacks(studies):
    adaptive, mlmc = studies
    assert (adaptive.method, mlmc.method) == ("adaptive", "mlmc, gamma 2")
    assert mlmc.rates.cost == pytest.approx(2, abs=0.3)
    assert adaptive.tail.empty
    assert adaptive.var.empty
    assert list(adaptive.tail.columns) == ["probability", "error"]


def test_dva_is_in_today(run_and_load):
    results = run_and_load("bilateral", {"method.tolerance": 0.05})
    assert results.today.loc["dva"].tolist() == list(
        harness.read_results(results.path).today["dva"]
    )


def test_damage_is_refused(book, tmp_path):
    good, path = book.path.read_bytes(), tmp_path / "bad.h5"
    places = [*range(8, len(good), 499), *range(len(good) - 22, len(good))]
    for place in places:
        flipped = good[:place] + bytes([good[place] ^ 0x40]) + good[place + 1 :]
        for content in (flipped, good[:place]):
            path.write_bytes(content)
            with pytest.raises(cvarisk.ResultsError, match=r"bad\.h5: damaged"):
                cvarisk.load(path)


def test_other_files_are_refused(tmp_path):
    with pytest.raises(cvarisk.ResultsError, match="it is not HDF5"):
        cvarisk.load(harness.CASES / "paper.yaml")
    h5py.File(tmp_path / "other.h5", "w", libver="latest").close()
    with pytest.raises(cvarisk.ResultsError, match=r"not a cvarisk results file$"):
        cvarisk.load(tmp_path / "other.h5")
    with pytest.raises(FileNotFoundError):
        cvarisk.load(tmp_path / "missing.h5")


def test_a_newer_major_version_is_refused(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = [2, 0]
    with pytest.raises(cvarisk.ResultsError, match=r"format version is 2\.0"):
        cvarisk.load(copy)


def test_a_file_with_additions_loads_with_a_warning(book, copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = [1, 7]
        file["var/note"] = "for the board"
    with pytest.warns(UserWarning, match="another program has rewritten it"):
        assert cvarisk.load(copy).var.equals(book.var)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_file_that_is_open_elsewhere_loads(book, copy, mode):
    with h5py.File(copy, mode):
        assert cvarisk.load(copy).var.equals(book.var)


def test_the_package_has_the_version_of_the_program():
    project = tomllib.loads((harness.ROOT / "pyproject.toml").read_text())["project"]
    assert project["version"] in harness.cvarisk("--version").stdout.split()
