"""A results file with figures of the test's own choosing, to show that they are passed on whole."""

import shutil

import h5py
import numpy as np

AWKWARD_NAMES = ["<b>x</b>", "=SUM(A1)", "$\\bad{$", "三菱銀行", '_A "B", C']
CONFIDENCES = [0.975, 0.99]
TIMES = [0.25, 1.0, 2.0, 3.5, 5.0]


def _replace_group(file, name, axes, arrays):
    file.pop(name, None)
    group = file.create_group(name, track_order=True)
    for key, values in (axes | arrays).items():
        is_text = isinstance(values[0], str)
        group.create_dataset(key, data=values, dtype=h5py.string_dtype() if is_text else float)
    for axis in axes:
        group[axis].make_scale(axis)
    for key in arrays:
        for dimension, axis in zip(group[key].dims, axes, strict=True):
            dimension.attach_scale(group[axis])
    return group


def write(source, path, names):
    """A copy of a file in which name n, from 0, has the size 1,200,000 / (n + 1)."""
    sizes = 1.2e6 / np.arange(1, len(names) + 1)
    es = np.outer(sizes, [0.25, 0.5])
    expected = np.outer(sizes, [2, 4, 5, 3, 0])
    with h5py.File(shutil.copy(source, path), "r+") as file:
        _replace_group(
            file, "counterparties", {"name": names}, {"cva": sizes, "cva_error": sizes / 500}
        )
        axes = {"name": names, "confidence": CONFIDENCES}
        _replace_group(file, "contributions", axes, {"es": es, "es_error": es / 100})
        deltas = {"kind": ["spread"] * len(names), "delta": sizes / -100, "error": sizes / 1e4}
        _replace_group(file, "sensitivities", {"factor": names}, deltas)
        profiles = {"expected": expected, "expected_error": expected / 100}
        profiles |= {"pfe": 3 * expected, "pfe_error": expected / 20}
        group = _replace_group(file, "exposure", {"name": names, "time": TIMES}, profiles)
        group.attrs["pfe_confidence"] = 0.95
    return path
