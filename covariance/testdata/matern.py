"""Writes matern.csv: Matérn correlations from mpmath's Bessel function, with 40 digits."""

import mpmath

mpmath.mp.dps = 40


def correlation(kappa: float, u: float) -> float:
    k, x = mpmath.mpf(kappa), mpmath.mpf(u)
    return float(2 ** (1 - k) * x**k * mpmath.besselk(k, x) / mpmath.gamma(k))


with open("matern.csv", "w", encoding="ascii") as out:
    print("kappa,u,correlation", file=out)
    for kappa in (0.001, 0.05, 0.3, 1.0, 2.0, 3.7, 9.0, 40.0, 300.0):
        for u in (1e-40, 1e-11, 1e-5, 0.013, 0.4, 1.0, 3.3, 11.0, 37.0, 95.0):
            print(f"{kappa},{u},{correlation(kappa, u)!r}", file=out)
