import re
import runpy
import sys

import matplotlib.pyplot as plt
import pytest

import harness


@pytest.fixture
def paper_figures(monkeypatch, tmp_path):
    """The script's main, on a plan that takes a few seconds."""
    main = runpy.run_path(str(harness.ROOT / "scripts" / "paper_figures.py"))["main"]
    script = main.__globals__
    script["SHORT"] = script["Plan"](
        studies=dict.fromkeys(script["SHORT"].studies, (2, 2000)),
        tolerances=dict.fromkeys(script["METHODS"], (0.2,)),
        seeds=1,
    )
    for name, value in harness.MPI_ENVIRONMENT.items():
        monkeypatch.setenv(name, value)

    def run(*arguments, program=harness.PROGRAM):
        words = ["paper_figures.py", "--folder", tmp_path, "--program", program, *arguments]
        monkeypatch.setattr(sys, "argv", [str(word) for word in words])
        main()

    return run


def test_shares_add_up_to_both_figures_and_the_tables(paper_figures, tmp_path, capsys):
    paper_figures("--share", 0, 2)
    with pytest.raises(SystemExit, match="4 runs are not finished"):
        paper_figures("--draw")
    paper_figures("--share", 1, 2)
    paper_figures(program="false")  # nothing is run again

    for name in ("levels.png", "work.png"):
        assert plt.imread(tmp_path / name).std() > 0.05
    printed = capsys.readouterr().out
    cost_rate = re.search(r"^mlmc, gamma 2 +\S+ +\S+ +(\S+)$", printed, re.MULTILINE)[1]
    assert float(cost_rate) == pytest.approx(2, abs=0.4)

    def work_error2(method):
        results = harness.read_results(tmp_path / f"{method}-tolerance-0.2-seed-1.h5")
        return results.run["work"] * results.probability[5e-4].error ** 2

    savings = re.search(r"^20% +(.*)$", printed, re.MULTILINE)[1].split()
    others = ("nested_mc", "mlmc1", "mlmc2", "smoothed")
    wanted = [work_error2(method) / work_error2("adaptive") for method in others]
    assert [float(saving) for saving in savings] == pytest.approx(wanted, rel=0.01)


def test_a_run_that_fails_ends_the_script(paper_figures):
    with pytest.raises(SystemExit, match="ended with status 1"):
        paper_figures(program="false")
