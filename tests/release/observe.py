"""What a user can see of a release, through the public interface alone.

With release 0.1.0 installed, `python tests/release/observe.py FOLDER` records it in that folder.
"""

import hashlib
import inspect
import json
import re
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import majorca
from majorca import notation as n
from majorca.notation import s

COMMANDS = [
    *("classify", "convert", "exact", "measure", "paper"),
    *("results", "schemes", "search", "watch"),
]
OUTPUT_LINES = [
    "convert a.txt b.rle",
    "classify a.txt",
    "watch a.txt",
    "measure gkl das --size 9 --trials 10 --store a.db",
    "results a.db",
    "paper --trials 1 --minutes 0.001",
    "schemes fuks-2d",
    "exact --size 2 --steps 1",
    "exact --size 3 --limit --witness w.json",
    "exact --check w.json",
    "search table-1d --size 9 --generations 1 --trials 1 --out f.toml",
]
STARTS = [
    *("unbiased", "uniform", "narrowest", "density:0.3", "density:0.01", "density:0.5"),
    *("ones:3", "margin:4", "margin:41", "stripes", "columns:3:2", "blocks:2:3"),
    *("checkerboard:5", "halves:2"),
]
# Batches of 512 with an odd and an even number of cells, batches of 64, and packed rows.
LAYOUTS = {"67x1": 1100, "10x7": 1100, "131x127": 70, "521x504": 2}
ODDS = [1 / 2, 3 / 8, 1 / 64, 0.01, 0.3, 0.9, 1e-5]
LATTICE = (np.arange(70 * 9).reshape(9, 70) ** 2 % 7 < 2).astype(np.uint8)
STORED = {"size": "11x4", "steps": [30, 200], "start": "unbiased,margin:9"}
STORED_SCHEMES = ["fuks-2d", "ballistic", "found-2d"]
SEARCH = {"size": 21, "trials": 100}


def fingerprint(*arrays):
    data = b"".join(np.asarray(array, np.uint8).tobytes() for array in arrays)
    return hashlib.sha256(data).hexdigest()[:16]


def counts(row):
    consensus = hashlib.sha256(repr(sorted(row.consensus.items())).encode()).hexdigest()[:12]
    return f"{row.correct} {row.wrong} of {row.trials}, {list(row.failures)}, {consensus}"


def coin_schemes():
    """Every way in which coins are drawn."""
    vote, token = n.majority(s, s[1], s[0, 1]), n.plane("token")
    rules = {f"coin {p}": n.where(n.coin(p), vote, s[-1]) for p in ODDS}
    rules["shared coin"] = n.move(n.up, when=s[1] & n.coin()[2, -1]) | vote & n.coin(0.2)
    rules["few chances"] = n.table(n.row(1), [0, 0.1, 0.2, 0.9, 0.1, 0.5, 0.8, 1])
    rules["many chances"] = n.table(n.row(2), np.linspace(0, 1, 32))
    rules["mix"] = n.mix((1, vote), (2, n.wolfram(184)), (3, s[0, -1]))
    rules["asynchronous"] = n.asynchronous(vote, 0.7)
    rules["tie"] = n.majority(s[n.up], s[n.down], s[n.left], s[n.right], tie=n.coin())
    schemes = {name: n.Scheme([n.Phase(rule)], dimensions=2) for name, rule in rules.items()}
    remember = n.Rule(s=n.majority(token, s[1], s[0, 1]), token=s)
    schemes["planes"] = n.Scheme([n.Phase(remember)], planes={"token": s ^ n.coin(0.25)})
    return schemes


def of_starts(size):
    """The counts of a run, and the first and last lattices of one of its trials."""
    trials, found = LAYOUTS[size], {}
    vote = n.Scheme([n.Phase(n.where(n.coin(), n.majority(s, s[1], s[3, 1]), s[-1]))])
    for start in STARTS:
        options = {"size": size, "steps": 12, "start": start, "seed": 5}
        [row] = majorca.measure(vote, trials=trials, **options)
        seen = majorca.watch(None, vote, trial=trials - 1, frames=1, **options).result
        found[start] = f"{counts(row)}, {seen.ones}, {fingerprint(seen.final)}"
    return found


def of_coins(name):
    scheme = coin_schemes()[name]
    [row] = majorca.measure(scheme, size="7x5", steps=400, trials=1100, seed=6)
    sliced = majorca.watch(None, scheme, size="13x6", steps=3, trial=700, seed=6, frames=1)
    *_, packed = majorca.run(LATTICE, scheme, steps=3, seed=6)
    return [counts(row), fingerprint(sliced.result.final), fingerprint(*packed.planes.values())]


def of_catalogue(name):
    scheme = majorca.load_scheme(name)
    size = "31x1" if scheme.dimensions == 1 else "10x7"
    [row] = majorca.measure(scheme, size=size, steps=300, trials=1100, seed=7)
    plan = scheme.plan(*map(int, size.split("x")), 300)
    return [counts(row), plan.digest[:16]]


def of_own_starts():
    rings = np.arange(600 * 21).reshape(600, 21) ** 3 % 101 < 50
    rows = majorca.measure(["traffic-majority", "gkl"], start=rings, steps=500, seed=8)
    return [rows[0].start, *map(counts, rows), rows.comparisons[0].only_first]


def of_stopping_rules():
    measure = partial(majorca.measure, "gkl", size=31, seed=9)
    return [counts(measure(precision=0.02)[0]), counts(measure(max_failures=77)[0])]


def of_step():
    return fingerprint(majorca.step(LATTICE, s[1, 1] ^ n.coin(0.3), seed=10))


def seeded_cases(schemes):
    return {
        **{f"starts {size}": partial(of_starts, size) for size in LAYOUTS},
        **{f"coins {name}": partial(of_coins, name) for name in coin_schemes()},
        **{f"catalogue {name}": partial(of_catalogue, name) for name in schemes},
        "own starts": of_own_starts,
        "stopping rules": of_stopping_rules,
        "step": of_step,
    }


def parameters(function):
    """Each parameter's kind and default, in order."""
    return {
        name: [each.kind.name, None if each.default is each.empty else plain(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    }


def plain(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "an object"


def public_objects():
    rows = majorca.measure(["gkl", "das"], size=9, trials=10)
    recording, limit = majorca.watch(size=4, steps=2), majorca.exact_limit(size=3)
    return {
        "majorca": majorca,
        "notation": n,
        "rows": rows,
        "row": rows[0],
        "comparison": rows.comparisons[0],
        "classification": recording.result,
        "state": next(majorca.run([0, 1, 1])),
        "recording": recording,
        "performance": majorca.exact_performance(size=2, steps=1),
        "limit": limit,
        "witness": limit.witness,
        "found": majorca.search_rules("table-1d", size=9, generations=0, trials=1),
        "scheme": majorca.load_scheme("toom"),
        "phase": n.Phase(s),
        "rule": n.Rule(s),
    }


def signatures(objects):
    """Every public name, with the parameters of those that are called."""
    found = {}
    for owner, thing in objects.items():
        names = getattr(thing, "__all__", set(dir(thing)) - set(dir(list)))
        for name in sorted(name for name in names if not name.startswith("_")):
            value = getattr(thing, name)
            is_error = isinstance(value, type) and issubclass(value, BaseException)
            found[f"{owner}.{name}"] = parameters(value) if callable(value) and not is_error else {}
    return found


def command(folder, *words):
    line = [sys.executable, "-m", "majorca", *words]
    return subprocess.run(line, cwd=folder, capture_output=True, check=True).stdout.decode()


def flags(commands):
    """Each command's flags, with whether they take a value."""
    pattern = r"(?m)^  (?:-\w, )?(--[\w-]+)( \S)?"
    return {
        name: {flag: bool(value) for flag, value in re.findall(pattern, command(".", name, "-h"))}
        for name in commands
    }


def keys(value, path=""):
    if isinstance(value, dict):
        return {key for name, part in value.items() for key in keys(part, f"{path}.{name}")} | {
            path
        }
    if isinstance(value, list):
        return {key for part in value for key in keys(part, f"{path}[]")} | {path}
    return {path}


def seeded(line):
    """Keys such as `failures[]` appear only if some trial fails, which must not be left to chance."""
    words = line.split()
    return [*words, "--seed", "1"] if words[0] in ("measure", "paper", "search") else words


def output_keys(lines):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.txt").write_text("0110\n1101\n")
        found = {
            line: sorted(keys(json.loads(command(folder, *seeded(line), "--json"))))
            for line in lines
        }
        header = command(folder, "results", "a.db", "--csv").splitlines()[0]
    return found | {"results a.db --csv": header.split(",")}


def write_files(folder):
    majorca.measure(STORED_SCHEMES, **STORED, trials=700, seed=1, store=folder / "store")
    majorca.classify(
        LATTICE, "ballistic", steps=40, seed=5, checkpoint=folder / "classify.checkpoint"
    )
    majorca.search_rules(
        "table-1d", **SEARCH, generations=6, seed=3, checkpoint=folder / "search.checkpoint"
    )
    majorca.exact_limit("traffic-majority", size=5).witness.save(folder / "witness.json")


def write_record(folder, objects, commands, lines, cases):
    record = {
        "signatures": signatures(objects),
        "flags": flags(commands),
        "keys": output_keys(lines),
        "seeded": {name: case() for name, case in cases.items()},
    }
    for part, entries in record.items():
        rows = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", majorca.MajorcaWarning)
    write_files(target := Path(sys.argv[1]))
    cases = seeded_cases(majorca.scheme_names())
    write_record(target, public_objects(), COMMANDS, OUTPUT_LINES, cases)
