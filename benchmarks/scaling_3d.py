"""Steps to 99% against L on cubes, for the table in docs/cubes.md. Takes a few minutes."""

from scaling import SEED, Estimate, Z, all_steps, crossing, exponent, quantile

import majorca

TRIALS = {8: 16384, 12: 16384, 16: 8192, 24: 4096, 32: 2048, 48: 1024}


def fuks(size: int, trials: int) -> Estimate:
    """T grows until clearly fewer than 1% fail."""
    rows, steps = [], size**2 / 2
    while len(rows) < 3 or rows[-1].performance < 0.993:
        rows += majorca.measure("fuks-3d", size=size, steps=round(steps), trials=trials, seed=SEED)
        steps *= 1.5
    return crossing(rows)


def lighthouse(size: int, trials: int) -> Estimate:
    [row] = majorca.measure("lighthouse-3d", size=size, trials=trials, seed=SEED)
    assert row.correct == trials
    return quantile(all_steps(row), 0.99)


if __name__ == "__main__":
    columns: dict = {fuks: {}, lighthouse: {}}
    for size, trials in TRIALS.items():
        for study, column in columns.items():
            column[size] = study(size, trials)
        cells = (f"{each[size][0]:,.0f} ± {Z * each[size][1]:.0%}" for each in columns.values())
        print(f"| {size} | {trials:,} |", " | ".join(cells), "|", flush=True)
    print("| Exponent | |", " | ".join(map(exponent, columns.values())), "|")
