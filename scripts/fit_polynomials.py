"""Write src/simd/coefficients.h, the polynomials behind the vector functions.

Run it with mpmath installed, and pass the output through clang-format.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp

Function = Callable[[Any], Any]

TINY = 1e-30  # keeps ratios away from 0 / 0


def log_ratio(square: Any) -> Any:
    return 2 * mp.atanh(mp.sqrt(square)) / mp.sqrt(square)


def cosine(square: Any) -> Any:
    return mp.cospi(mp.sqrt(square))


def sine_ratio(square: Any) -> Any:
    angle = mp.sqrt(square)
    return mp.sinpi(angle) / angle


def scaled_tail(u: Any) -> Any:
    x = 4 * (1 + u) / (1 - u)
    return mp.ncdf(-x) * mp.exp(x * x / 2) * (x + 4)


def quantile_ratio(s: Any) -> Any:
    root = (s + 1) * mp.mpf("3.4")
    centred = mp.sqrt(1 - mp.exp(-root * root))
    return mp.sqrt(2) * mp.erfinv(centred) / centred


def truncated_variation(r: Any) -> Any:
    second = (1 + r**2) * mp.ncdf(r) + r * mp.npdf(r)
    fourth = (r**4 + 6 * r**2 + 3) * mp.ncdf(r) + (r**3 + 5 * r) * mp.npdf(r)
    return mp.sqrt(fourth / second**2 - 1)


def truncation_shift(t: Any) -> Any:
    s = 2 * t / (1 - t)
    return mp.findroot(lambda r: mp.log(truncated_variation(r) / s), 2 / s - mp.log1p(s)) - 2 / s


def print_table(name: str, meaning: str, numbers: list[Any]) -> None:
    values = ", ".join(repr(float(number)) for number in numbers)
    print(f"/* {meaning}. */")
    print(f"static const double {name}[] = {{{values}}};\n")


def print_fit(name: str, meaning: str, function: Function, span: list[Any], terms: int) -> None:
    coefficients, error = mp.chebyfit(function, span, terms, error=True)
    print_table(name, f"{meaning}; error {float(error):.0e}", coefficients[::-1])


def print_log_cells() -> None:
    """The last cell is centred on 2, so that the log of a number just below 1 cancels nothing."""
    centres = [1 + mp.mpf(2 * cell + 1) / 32 for cell in range(15)] + [mp.mpf(2)]
    print_table("CELL_INVERSES", "1 / c, for a c in each 16th of [1, 2)", [1 / c for c in centres])
    print_table("CELL_LOGS", "-2 log(c)", [-2 * mp.log(c) for c in centres])
    print_fit(
        "CELL_LOG_TERMS",
        "-2 log(1 + r) / r for |r| <= 1/32",
        lambda r: -2 * mp.log1p(r + TINY) / (r + TINY),
        [-1 / 32, 1 / 32],
        5,
    )


def main() -> None:
    mp.mp.dps = 80
    half_log = mp.log(2) / 2
    print("/* Written by scripts/fit_polynomials.py. The constant term comes first. */")
    print("#ifndef CVR_SIMD_COEFFICIENTS_H\n#define CVR_SIMD_COEFFICIENTS_H\n")
    print_fit(
        "EXP_TERMS",
        "(exp(r) - 1) / r for |r| <= log(2) / 2",
        lambda r: mp.expm1(r + TINY) / (r + TINY),
        [-half_log, half_log],
        11,
    )
    log_span = [TINY, (3 - 2 * mp.sqrt(2)) ** 2]
    log_meaning = "log((1 + s) / (1 - s)) / s in s^2, for |s| <= 3 - 2 sqrt(2)"
    print_fit("LOG_TERMS", log_meaning, log_ratio, log_span, 8)
    print_fit("SHORT_LOG_TERMS", "The same", log_ratio, log_span, 5)
    print_log_cells()
    print_fit("SINE_TERMS", "sin(pi a) / a in a^2, for |a| <= 1/2", sine_ratio, [TINY, 0.25], 6)
    print_fit("COSINE_TERMS", "cos(pi a) in a^2, for |a| <= 1/2", cosine, [0, 0.25], 6)
    print_fit(
        "TAIL_TERMS",
        "P(Z > x) exp(x^2 / 2) (x + 4) in (x - 4) / (x + 4), for 0 <= x <= 38",
        scaled_tail,
        [-1, mp.mpf(34) / 42],
        19,
    )
    print_fit(
        "QUANTILE_TERMS",
        "z / c in sqrt(-log(1 - c^2)) / 3.4 - 1, where c = 2 P(Z < z) - 1",
        quantile_ratio,
        [-1 + TINY, 1],
        34,
    )
    print_fit(
        "SHIFT_TERMS",
        "r - 2 / s in s / (s + 2), where max(r + Z, 0)^2 has a deviation of s <= 30 times its mean",
        truncation_shift,
        [1e-9, mp.mpf(30) / 32],
        12,
    )
    print("#endif")


if __name__ == "__main__":
    main()
