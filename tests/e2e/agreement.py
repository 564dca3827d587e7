"""Holds a run's figures against true ones."""

import math

# The suite makes hundreds of comparisons, so at 3 errors a sound program would fail one by chance.
ERRORS = 4


def method(**keys):
    """Settings under `method`."""
    return {f"method.{key}": value for key, value in keys.items()}


def without_quantiles(truth):
    return {key: value for key, value in truth.items() if not key[0].startswith(("var", "es"))}


def reported(results):
    """By the keys of oracle.cases.truth."""
    parties = {("counterparty", name): value for name, value in results.counterparties.items()}
    parts = {
        (f"es_of:{name.strip('()')}", at): value
        for (name, at), value in results.contributions.items()
    }
    return results.figures() | parties | parts | results.breakdown


def shortfalls(results):
    """The figures whose errors miss the tolerance."""
    short = []
    for (figure, at), (estimate, error) in results.figures().items():
        size = max(abs(estimate), results.run["loss_deviation"] if figure in ("var", "es") else 0)
        allowed = max(results.run["tolerance"] * size, 1e-6 if figure == "probability" else 0)
        if not 0 <= error <= allowed * (1 + 1e-12):
            short.append((figure, at))
    return short


def assert_meets_tolerance(results):
    assert results.status == "converged"
    assert not shortfalls(results)


def assert_agrees(results, truth, errors=ERRORS):
    """Every figure in `truth`, which maps (figure, at) to (value, uncertainty), lies within so
    many errors. The errors must meet the tolerance, so that large ones cannot pass."""
    assert_meets_tolerance(results)
    assert_close(results, truth, errors)


def assert_close(results, truth, errors=ERRORS):
    figures = reported(results)
    misses = [
        f"{key}: got {figures[key].estimate:.7g} +- {figures[key].error:.2g}, wanted {value:.7g}"
        for key, (value, uncertainty) in truth.items()
        if not abs(figures[key].estimate - value)
        <= errors * math.hypot(figures[key].error, uncertainty)
    ]
    assert not misses, "\n".join(misses)
