"""Steps to 99% against L, and the length of phase 2, with fitted exponents. Takes some minutes."""

import math
import sys

import numpy as np
from matplotlib.figure import Figure

import majorca

TRIALS = {16: 16384, 24: 16384, 32: 16384, 48: 8192, 64: 4096, 100: 2048, 200: 1024}
SEED, Z = 1, 1.96
# Rule applications for each unit of T.
COST = {"fuks-2d": 4, "monotone-2d": 5, "four-state": 2, "ballistic": 2}

Estimate = tuple[float, float]  # a value, and the standard error of its logarithm


def quantile(steps: np.ndarray, share: float) -> Estimate:
    """With an error from the order statistics that bound it."""
    spread = Z * math.sqrt(share * (1 - share) / len(steps))
    low, value, high = np.quantile(steps, [share - spread, share, min(1, share + spread)])
    return value, max(math.log(high / low) / (2 * Z), 0.3 / value)


def all_steps(row: object) -> np.ndarray:
    return np.repeat(list(row.consensus), list(row.consensus.values()))


def crossing(rows: list) -> Estimate:
    """Where 1% fail: a weighted line through log failures against log T, near that point."""
    near = sorted(rows, key=lambda row: abs(math.log((1.0001 - row.performance) / 0.01)))[:3]
    failures = np.array([row.trials - row.correct + 0.5 for row in near])
    x, y = np.log([row.steps for row in near]), np.log(failures / near[0].trials / 0.01)
    slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(failures))
    # The rows share their starts, so take the error of a single row at 1%.
    return math.exp(-intercept / slope), 1 / math.sqrt(0.01 * near[0].trials) / abs(slope)


def exponent(estimates: list[Estimate]) -> str:
    """Weighted least squares. The error grows where a power law fits badly."""
    values, errors = np.array(estimates).T
    x, y = np.log(list(TRIALS)), np.log(values)
    line, covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
    misfit = np.sum(((y - np.polyval(line, x)) / errors) ** 2) / (len(x) - 2)
    return f"{line[0]:.2f} ± {Z * math.sqrt(covariance[0, 0] * max(1, misfit)):.2f}"


def study() -> dict[str, list[Estimate]]:
    found: dict[str, list[Estimate]] = {name: [] for name in (*COST, "phase 2, median")}
    for size, trials in TRIALS.items():
        options = {"size": size, "trials": trials, "seed": SEED}
        for name in ("fuks-2d", "monotone-2d"):
            steps = [
                round(0.42 * size**2 * 1.5**k) for k in (-1, 0, 1, 2)[: 3 if size > 100 else 4]
            ]
            rows = majorca.measure(name, steps=steps, **options)
            found[name].append(crossing(rows))
            if name == "fuks-2d":
                found["phase 2, median"].append(quantile(all_steps(rows[2]), 0.5))
        for name in ("four-state", "ballistic"):
            [row] = majorca.measure(name, **options)
            assert row.correct == trials
            found[name].append(quantile(all_steps(row), 0.99))
        print(f"L = {size} done", file=sys.stderr)
    return found


if __name__ == "__main__":
    found = study()
    print("| L | Trials |", " | ".join(found), "|")
    for k, (size, trials) in enumerate(TRIALS.items()):
        cells = (f"{v:,.0f} ± {Z * e:.0%}" for v, e in (each[k] for each in found.values()))
        print(f"| {size} | {trials:,} |", " | ".join(cells), "|")
    print("| Exponent | |", " | ".join(map(exponent, found.values())), "|")
    plot = Figure((5.2, 3.5), layout="constrained").add_subplot(xscale="log", yscale="log")
    for name, cost in COST.items():
        values, errors = np.array(found[name]).T
        bars = cost * values * abs(np.exp(np.outer([-Z, Z], errors)) - 1)
        plot.errorbar(list(TRIALS), cost * values, bars, marker="o", markersize=3, label=name)
    plot.set(xlabel="side L", ylabel="rule applications for 99% correct")
    plot.set_xticks(list(TRIALS), list(TRIALS))
    plot.set_xticks([], minor=True)
    plot.legend(frameon=False)
    plot.figure.savefig("scaling.png", dpi=150)
