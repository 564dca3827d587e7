"""The programs in examples/, which use the public API alone."""

import shlex
import subprocess

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import harness
from agreement import assert_agrees
from oracle import cases, formulas

BUILD = harness.PROGRAM.parent

# From the closed forms in the papers that the examples cite.
LITERATURE = {
    "gaussian": {("probability", 2.326): 0.0100093},
    "put": {
        ("probability", 0.859): 0.1001574,
        ("probability", 1.221): 0.00995375,
        ("probability", 1.390): 0.00100338,
        ("var", 0.99): 1.2205340,
        ("es", 0.99): 1.2987913,
    },
    "delta_hedged": {("var", 0.975): 0.08047772, ("es", 0.975): 0.11604513},
    "quadratic": {("var", 0.975): 2.0119431, ("es", 0.975): 2.9011283},
}


def run(program, output="out.h5", ranks=None, **keys):
    settings = [f"method.{key}={value}" for key, value in keys.items()]
    done = harness.cvarisk(output, *settings, program=program, ranks=ranks)
    assert done.returncode == 0, done.stderr
    results = harness.read_results(output)
    assert len(done.stdout.splitlines()) == len(results.figures())
    return results


def example(name):
    return BUILD / "examples" / name


def exact(figures):
    return {key: (value, 0) for key, value in figures.items()}


@pytest.mark.parametrize(
    ("name", "estimator", "tolerance"),
    [
        ("gaussian", "adaptive", 0.08),
        ("gaussian", "smoothed", 0.03),
        ("gaussian", "mlmc", 0.1),
        ("put", "auto", 0.15),
        ("put", "smoothed", 0.2),
        ("delta_hedged", "adaptive", 0.08),
        ("delta_hedged", "smoothed", 0.04),
        ("quadratic", "adaptive", 0.02),
        ("quadratic", "auto", 0.01),
        ("quadratic", "nested_mc", 0.03),
    ],
)
def test_problems_from_the_literature(name, estimator, tolerance):
    results = run(example(name), estimator=estimator, tolerance=tolerance)
    assert_agrees(results, exact(LITERATURE[name]))


def test_the_triply_nested_problem():
    def exposure(normal):
        stock = 100 * np.exp(0.03 * 0.5 + 0.2 * np.sqrt(0.5) * normal)
        discounted_strike = 105 * np.exp(-0.05 * 0.5)
        return formulas.black(1, stock * np.exp(0.05 * 0.5), discounted_strike, 0.2 * np.sqrt(0.5))

    quantile = stats.norm.ppf(0.975)
    tail, _ = integrate.quad(lambda normal: exposure(normal) * stats.norm.pdf(normal), quantile, 12)
    truth = {
        ("probability", 30): stats.norm.sf(optimize.brentq(lambda z: exposure(z) - 30, -5, 5)),
        ("var", 0.975): exposure(quantile),
        ("es", 0.975): tail / 0.025,
    }
    results = run(example("exposure"), tolerance=0.06)
    assert results.run["estimator"] == "adaptive"
    assert_agrees(results, exact(truth))


@pytest.mark.parametrize("name", ["exposure", "quadratic"])
def test_a_users_problem_gives_the_same_bits_on_any_ranks(name):
    alone = run(example(name), "alone.h5", tolerance=0.3)
    assert run(example(name), "three.h5", ranks=3, tolerance=0.3).figures() == alone.figures()


def test_a_users_problem_resumes_its_own_file_and_no_other(tmp_path):
    rough = run(example("quadratic"), estimator="adaptive", tolerance=0.1)
    finer = run(example("quadratic"), estimator="adaptive", tolerance=0.02)
    assert finer.run["inner_samples"] > rough.run["inner_samples"]
    assert_agrees(finer, exact(LITERATURE["quadratic"]))

    saved = (tmp_path / "out.h5").read_bytes()
    done = harness.cvarisk("out.h5", "method.estimator=adaptive", program=example("delta_hedged"))
    assert done.returncode == 2
    assert "out.h5" in done.stderr
    assert (tmp_path / "out.h5").read_bytes() == saved


def test_cases_run_side_by_side_on_split_communicators(solve):
    names = {"paper": 2, "forward": 1}
    paths = [harness.CASES / f"{name}.yaml" for name in names]
    done = harness.cvarisk(*paths, program=example("communicator"), ranks=3)
    assert done.returncode == 0, done.stderr
    for name, ranks in names.items():
        results = solve(name)
        assert_agrees(results, cases.truth(name))
        ((at, (estimate, _)),) = results.probability.items()
        assert f"{name}.yaml on {ranks} ranks: P(loss > {at:g}) = {estimate:.6g} " in done.stdout


def test_an_example_builds_against_the_installed_library(tmp_path):
    stage = tmp_path / "stage"
    install = ["meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", stage]
    subprocess.run(install, check=True)
    (description,) = stage.rglob("cvarisk.pc")
    description.write_text(description.read_text().replace("prefix=", f"prefix={stage}", 1))

    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", description], text=True)
    sources = [harness.ROOT / "examples" / name for name in ("quadratic.c", "solve.c")]
    subprocess.run(["cc", "-o", "quadratic", *sources, *shlex.split(flags)], check=True)
    assert_agrees(run(tmp_path / "quadratic", tolerance=0.02), exact(LITERATURE["quadratic"]))
