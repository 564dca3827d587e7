"""The results file, as h5py and xarray see it."""

import shutil

import h5py
import numpy as np
import pytest
import xarray

import harness

QUICK = {"method.tolerance": 0.05}
RUNS = {
    "book": ("book", QUICK | {"method.estimator": "smoothed"}, (), 0),
    "no tail": ("paper", {"method.tolerance": 0.2, "method.estimator": "adaptive"}, (), 0),
    "bilateral": ("bilateral", QUICK | {"risk.thresholds": []}, (), 0),
    "stopped at once": ("book", {"method.tolerance": 1e-5}, ("--max-time", "0.001s"), 3),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    return {
        name: harness.solve(case, folder / f"{name}.h5", settings, *arguments, status=status).path
        for name, (case, settings, arguments, status) in RUNS.items()
    }


def members(file, kind):
    names = []
    file.visit(names.append)
    return [file[name] for name in ["/", *names] if isinstance(file[name], kind)]


def values(array):
    return (array.asstr() if h5py.check_string_dtype(array.dtype) else array)[()]


def test_the_names_are_those_of_the_manual(files):
    with h5py.File(files["book"]) as file:
        assert file.attrs["format"] == "cvarisk"
        assert file.attrs["format_version"].tolist() == [1, 1]
        assert list(file["probability"]) == ["threshold", "estimate", "error"]
        assert list(file["var"]) == list(file["es"]) == ["confidence", "estimate", "error"]
        assert list(file["today"]) == ["cva", "cva_error"]
        assert list(file["tail"]) == ["loss", "probability", "error"]
        assert list(file["counterparties"]) == ["name", "cva", "cva_error"]
        assert {"level", "samples", "mean", "variance", "kurtosis", "cost"} <= set(file["levels"])
        assert {"seconds", "inner_samples", "ranks", "isa", "estimator"} <= set(file["run"].attrs)
        for name in ("cvarisk", "hdf5", "mpi", "yaml"):
            assert any(letter.isdigit() for letter in file["run"].attrs[f"{name}_version"]), name

        manual = (harness.ROOT / "docs" / "results.md").read_text()
        groups = [group for group in members(file, h5py.Group) if "/state" not in group.name]
        for name in (name for group in groups for name in (*group, *group.attrs)):
            assert f"`{name}`" in manual or f"`/{name}`" in manual


def test_a_file_has_only_what_its_run_gives(files):
    with h5py.File(files["no tail"]) as file:
        assert "tail" not in file
    with h5py.File(files["bilateral"]) as file:
        assert list(file["today"]) == ["cva", "cva_error", "dva", "dva_error"]
        assert file["probability/estimate"].shape == (0,)
    with h5py.File(files["stopped at once"]) as file:
        assert file.attrs["status"] == "stopped"


def test_every_array_is_plain_named_finite_and_on_a_scale(files):
    for path in files.values():
        with h5py.File(path) as file:
            for array in members(file, h5py.Dataset):
                assert array.attrs["long_name"]
                text = h5py.check_string_dtype(array.dtype)
                assert text == ("utf-8", None) if text else array.dtype.kind in "iuf"
                assert text or "/state" in array.name or np.isfinite(array[()]).all()
                if not array.is_scale:
                    for dimension, length in zip(array.dims, array.shape, strict=True):
                        (scale,) = dimension.values()
                        assert (scale.parent, scale.shape) == (array.parent, (length,))


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_every_group_opens_in_xarray(files, engine):
    for path in files.values():
        with h5py.File(path) as file:
            wanted = {
                group.name: {
                    name: values(array)
                    for name, array in group.items()
                    if isinstance(array, h5py.Dataset)
                }
                for group in members(file, h5py.Group)
            }
        for group, arrays in wanted.items():
            dataset = xarray.load_dataset(path, group=group, engine=engine)
            assert set(dataset.variables) == set(arrays)
            assert set(dataset.dims) == set(dataset.coords)
            for name, array in arrays.items():
                assert dataset[name].values.tolist() == np.asarray(array).tolist()


def test_the_input_is_enough_to_repeat_the_run(files, solve, tmp_path):
    with h5py.File(files["book"]) as file:
        given = {name: values(array) for name, array in file["input"].items()}
    (tmp_path / "again.yaml").write_text(given["text"][0])
    settings = zip(given["key"], given["value"], strict=True)
    options = [word for key, value in settings for word in ("--set", f"{key}={value}")]
    again = solve(tmp_path / "again.yaml", {}, *options)
    assert again.figures() == harness.read_results(files["book"]).figures()


def test_a_file_with_notes_added_can_be_resumed(files, tmp_path):
    path = shutil.copy(files["book"], tmp_path / "noted.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["note"] = "for the board"
    before = harness.read_results(path)
    after = harness.solve("book", path, RUNS["book"][1] | {"method.tolerance": 0.002}, "--resume")
    assert after.run["inner_samples"] > before.run["inner_samples"]


def test_a_path_that_is_not_utf8_does_not_spoil_the_file(solve, tmp_path):
    case = shutil.copy(harness.CASES / "paper.yaml", tmp_path / "caf\udce9.yaml")
    path = solve(case, QUICK).path
    assert xarray.load_dataset(path, group="input")["file"].item().endswith("caf?.yaml")
