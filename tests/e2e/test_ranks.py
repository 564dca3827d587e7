"""The figures do not depend on the number of ranks."""

import pytest

import processes

SMALL = {
    "auto": ("book", {"method.tolerance": 0.01}),
    "adaptive": ("paper", {"method.estimator": "adaptive", "method.tolerance": 0.03}),
}


@pytest.mark.parametrize(("case", "settings"), SMALL.values(), ids=SMALL)
def test_the_same_bits_on_1_2_and_5_ranks(solve, case, settings):
    alone = solve(case, settings)
    for ranks in (2, 5):
        together = solve(case, settings, ranks=ranks)
        assert together.run["ranks"] == ranks
        assert processes.bits(together.path) == processes.bits(alone.path)


def test_the_same_bits_on_64_ranks_with_fewer_chunks_than_ranks(solve):
    alone = solve(*SMALL["adaptive"])
    together = solve(*SMALL["adaptive"], ranks=64)
    assert processes.bits(together.path) == processes.bits(alone.path)
    chunks = processes.chunks_done(together.path)
    assert 0 < min(count for count in chunks if count) < 5
    assert max(chunks) > 64


def test_another_seed_gives_other_bits(solve):
    case, settings = SMALL["auto"]
    one, other = (solve(case, settings | {"method.seed": seed}) for seed in (1, 2))
    assert processes.bits(one.path)["var/estimate"] != processes.bits(other.path)["var/estimate"]
