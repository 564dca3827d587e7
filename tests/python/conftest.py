import matplotlib.pyplot as plt
import pytest

import cvarisk
import harness
import known_results

plt.switch_backend("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def _run_the_program_under_test_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in (harness.MPI_ENVIRONMENT | {"CVARISK": str(harness.PROGRAM)}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PYTHONPATH", str(harness.ROOT / "scripts"))


@pytest.fixture(scope="session")
def run_and_load(tmp_path_factory):
    def run(case, settings, *arguments, **options):
        path = tmp_path_factory.mktemp("run") / "out.h5"
        harness.solve(case, path, settings, *arguments, **options)
        return cvarisk.load(path)

    return run


@pytest.fixture(scope="session")
def book(run_and_load):
    return run_and_load("book", {"method.estimator": "smoothed", "method.tolerance": 0.05})


@pytest.fixture(scope="session")
def known(book, tmp_path_factory):
    path = tmp_path_factory.mktemp("known") / "known.h5"
    known_results.write(book.path, path, known_results.AWKWARD_NAMES)
    with pytest.warns(UserWarning, match="rewritten"):
        return cvarisk.load(path)


@pytest.fixture(scope="session")
def studies(run_and_load):
    common = {"risk.confidence": [], "method.study_levels": 3, "method.study_samples": 4000}
    methods = [{"method.estimator": "adaptive"}, {"method.estimator": "mlmc", "method.gamma": 2}]
    return [run_and_load("paper", common | method, command="levels") for method in methods]
