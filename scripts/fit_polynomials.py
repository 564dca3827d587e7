"""Write src/simd/coefficients.h, the polynomials behind the vector functions.

Run it with mpmath installed, and pass the output through clang-format.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp

Function = Callable[[Any], Any]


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


def print_fit(name: str, meaning: str, function: Function, span: list[Any], terms: int) -> None:
    coefficients, error = mp.chebyfit(function, span, terms, error=True)
    values = ", ".join(repr(float(c)) for c in reversed(coefficients))
    print(f"/* {meaning}; error {float(error):.0e}. */")
    print(f"static const double {name}[] = {{{values}}};\n")


def main() -> None:
    mp.mp.dps = 80
    tiny = mp.mpf(10) ** -30
    half_log = mp.log(2) / 2
    print("/* Written by scripts/fit_polynomials.py. The constant term comes first. */")
    print("#ifndef CVR_SIMD_COEFFICIENTS_H\n#define CVR_SIMD_COEFFICIENTS_H\n")
    print_fit(
        "EXP_TERMS",
        "(exp(r) - 1) / r for |r| <= log(2) / 2",
        lambda r: mp.expm1(r + tiny) / (r + tiny),
        [-half_log, half_log],
        11,
    )
    log_span = [tiny, (3 - 2 * mp.sqrt(2)) ** 2]
    log_meaning = "log((1 + s) / (1 - s)) / s in s^2, for |s| <= 3 - 2 sqrt(2)"
    print_fit("LOG_TERMS", log_meaning, log_ratio, log_span, 8)
    print_fit("SHORT_LOG_TERMS", "The same", log_ratio, log_span, 5)
    print_fit("SINE_TERMS", "sin(pi a) / a in a^2, for |a| <= 1/2", sine_ratio, [tiny, 0.25], 6)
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
        [-1 + tiny, 1],
        34,
    )
    print("#endif")


if __name__ == "__main__":
    main()
