"""pip's installs, each in a fresh environment outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

import harness

SOLVE = """
import sys, cvarisk
results = cvarisk.run(sys.argv[1], ranks=2, set={"method.tolerance": 0.05})
page = cvarisk.report(results, "book.html").read_text()
print(results.status, results.run["ranks"], "The input as understood" in page)
"""


def run(*words, cwd, check=True, **settings):
    """With nothing in the environment that could point at the checkout, or help MPI along."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("CVARISK", "PYTHON", "OMPI"))}
    done = subprocess.run(words, cwd=cwd, env=kept | settings, capture_output=True, text=True)
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """One of its own, to test the working tree and not the last commit."""
    folder = tmp_path_factory.mktemp("repository")
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=harness.ROOT).stdout
    for name in filter(lambda name: (harness.ROOT / name).is_file(), listed.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(harness.ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add all"]):
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture
def python(tmp_path):
    run(sys.executable, "-m", "venv", "fresh", cwd=tmp_path)
    return tmp_path / "fresh/bin/python"


def install(python, source, **settings):
    run(python, "-m", "pip", "install", "--no-compile", source, cwd=python.parents[2], **settings)


def assert_solves_a_book(python):
    folder = python.parents[2]
    shutil.copy(harness.CASES / "book.yaml", folder)
    assert run(python, "-c", SOLVE, "book.yaml", cwd=folder).stdout == "converged 2 True\n"
    version = "from importlib.metadata import version; print('cvarisk', version('cvarisk'))"
    said = run(python.with_name("cvarisk"), "--version", cwd=folder).stdout
    assert said == run(python, "-c", version, cwd=folder).stdout
    assert list(python.parents[1].glob("lib/*/site-packages/cvarisk/py.typed"))


def test_a_wheel_solves_a_book_on_two_ranks(repository, python, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=tmp_path)
    (wheel,) = tmp_path.glob("cvarisk-*.whl")
    install(python, wheel)
    assert_solves_a_book(python)


def test_a_git_url_solves_a_book_on_two_ranks(repository, python):
    install(python, f"git+{repository.as_uri()}")
    assert_solves_a_book(python)


@pytest.mark.parametrize(("variable", "named"), [("MPICC", "no-mpicc"), ("CC", "no-compiler")])
def test_the_reader_installs_where_the_program_cannot_be_built(repository, python, variable, named):
    install(python, repository, **{variable: named})
    folder = python.parents[2]
    run(python, "-m", "cvarisk", "report", harness.DATA / "format-1.0.h5", cwd=folder)
    assert "VaR" in (folder / "format-1.0.html").read_text()
    refusal = run(python, "-c", SOLVE, "book.yaml", cwd=folder, check=False).stderr
    assert "ProgramNotFoundError" in refusal
    assert named in refusal
