import itertools

import pytest

import harness


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solve(tmp_path):
    """harness.solve, with a new results file for each call."""
    outputs = (tmp_path / f"run{number}.h5" for number in itertools.count())

    def solve_into_next_file(case, *arguments, **options):
        return harness.solve(case, next(outputs), *arguments, **options)

    return solve_into_next_file
