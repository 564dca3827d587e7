import nbformat
from nbclient import NotebookClient

import harness


def test_the_notebook_goes_from_a_run_to_three_plots(monkeypatch):
    for name, value in (harness.MPI_ENVIRONMENT | {"CVARISK": str(harness.PROGRAM)}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    folder = harness.ROOT / "scripts"
    notebook = nbformat.read(folder / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=harness.TIMEOUT).execute(cwd=folder)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert any("VaR 99%" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
