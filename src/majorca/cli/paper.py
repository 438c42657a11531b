import majorca
from majorca.cli import options
from majorca.cli.output import choose_form, report


def command(
    trials: options.Trials = None,
    seed: options.Seed = None,
    plot: options.Plot = None,
    threads: options.Threads = None,
    json: options.Json = False,
    csv: options.Csv = False,
) -> None:
    """Compute Table 1 of Fukś 2015 beside its published values."""
    report(
        lambda: majorca.paper(trials=trials, seed=seed, threads=threads, progress=True),
        choose_form(json=json, csv=csv),
        plot,
    )
