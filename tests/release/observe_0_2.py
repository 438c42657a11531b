"""What release 0.2.0 added to what `observe` sees: traces, noise, groups, tiles, cubes and stacks.

With that release installed, `python tests/release/observe_0_2.py FOLDER` records it in that folder.
"""

import hashlib
import json
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))

from release import observe
from release.observe import counts, fingerprint

import majorca
from majorca import notation as n
from majorca.notation import s

COMMANDS = [*observe.COMMANDS, "trace"]
OUTPUT_LINES = [
    *observe.OUTPUT_LINES,
    "classify a.txt --each",
    "convert a.txt b.npy --each",
    "measure gkl das --size 9 --trials 10 --noise 0.1 --verdict majority --by margin",
    "trace gkl --size 9 --trials 10",
]
CUBE = (np.arange(3 * 5 * 70).reshape(3, 5, 70) ** 2 % 11 < 4).astype(np.uint8)
CUBE_STARTS = ["unbiased", "uniform", "narrowest", "density:0.3", "margin:6", "halves:2", "stripes"]
# Batches of 512, batches of 64, and packed rows.
CUBE_LAYOUTS = {"6x5x3": 1100, "34x23x22": 70, "70x62x61": 2}
CLASSIFY = {"lattice": CUBE, "scheme": "fuks-3d", "steps": 40}


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def stack_of(count, *axes):
    numbers = np.arange(count * np.prod(axes), dtype=np.uint64).reshape(count, *axes)
    return (numbers**2 % 1009 % 2).astype(np.uint8)


def schemes():
    """Schemes that use tiles, repeated groups, chances that depend on the size, and disorder."""
    vote, traffic = n.majority(s[-1], s, s[1]), n.wolfram(184)
    stir, black = n.where(n.coin("1 / width"), vote, traffic), n.tile("10/01")
    plus, fixed = n.majority(n.diamond(1)), n.plane("fixed")
    return {
        "tiles": n.Scheme([n.Phase(n.where(black, plus, s), n.where(black, s, plus))]),
        "tiles and coins": n.Scheme([n.Phase(n.where(n.tile("10") & n.coin(0.3), plus, s[1]))]),
        "short repeats": n.Scheme(
            [n.Repeat(n.Phase(traffic, steps=3), n.Phase(vote, steps=1), times="T // 4")]
        ),
        "repeats with coins": n.Scheme(
            [
                n.Repeat(n.Phase(stir, steps="width"), n.Phase(vote, steps=1), times=3),
                n.Phase(stir, until="consensus"),
            ]
        ),
        "short repeats with coins": n.Scheme(
            [n.Repeat(n.Phase(stir, steps=1), n.Phase(traffic, steps=2), times="T")]
        ),
        "disorder": n.Scheme(
            [n.Phase(n.where(fixed, vote, traffic))], planes={"fixed": n.coin("4 / cells")}
        ),
    }


def size_for(scheme):
    return {1: "31x1", 2: "10x6", 3: "6x4x3"}[scheme.dimensions]


def traced(points):
    return digest([(p.name, p.step, p.total, p.squares, p.holding) for p in points])


def of_scheme(scheme):
    """One scheme through every function that runs it."""
    scheme = majorca.load_scheme(scheme)
    size = size_for(scheme)
    axes = [int(side) for side in size.split("x")[::-1]]
    options = {"steps": 120, "seed": 11}
    [row] = majorca.measure(scheme, size=size, trials=1100, **options)
    points = majorca.trace(scheme, size=size, trials=1100, **options)
    each = majorca.classify(stack_of(600, *axes), scheme, each=True, **options)
    one = majorca.classify(stack_of(1, *axes)[0], scheme, **options)
    return {
        "measure": counts(row),
        "trace": traced(points),
        "stack": [fingerprint(each.verdict, each.final), digest(each.steps_taken.tolist())],
        "classify": [one.steps_taken, fingerprint(one.final)],
        "plan": scheme.plan_on(row.shape, 120).digest[:16],
    }


def of_conditions(name):
    size = size_for(majorca.load_scheme(name))
    options = {"size": size, "steps": 60, "seed": 12}
    sweep = {"noise": [0, 0.002, 1 / 8], "verdict": "uniform,majority", "trials": 700}
    rows = majorca.measure(name, **options, **sweep)
    seen = majorca.watch(None, name, **options, noise=0.01, verdict="majority", trial=600, frames=1)
    return {
        **{f"{row.noise} {row.verdict}": counts(row) for row in rows},
        "trace": traced(majorca.trace(name, **options, **sweep)),
        "watch": [seen.result.verdict, fingerprint(seen.result.final)],
    }


def of_groups(by):
    options = {"size": 21, "trials": 1300, "seed": 13, "outcomes": True}
    rows = majorca.measure(["gkl", "traffic-majority"], by=by, **options)
    return {
        "rows": [f"{row.group}: {counts(row)}" for row in rows],
        "pairs": [[each.only_first, each.only_second] for each in rows.comparisons],
        "outcomes": digest([row.outcomes.tolist() for row in rows]),
    }


def of_cube_starts(size):
    trials, found = CUBE_LAYOUTS[size], {}
    vote = n.where(n.coin(), n.majority(s, s[1, 0, 1], s[0, 1, -1]), s[0, 0, 1])
    for start in CUBE_STARTS:
        options = {"size": size, "steps": 6, "start": start, "seed": 14}
        [row] = majorca.measure(vote, trials=trials, **options)
        seen = majorca.watch(None, vote, trial=trials - 1, frames=1, **options).result
        found[start] = f"{counts(row)}, {seen.ones}, {fingerprint(seen.final)}"
    return found


def of_large_stack(count, width, height):
    stack, found = stack_of(count, height, width), []
    for scheme in ("toom", "fuks-2d"):
        each = majorca.classify(stack, scheme, each=True, steps=9, seed=15)
        found.append([fingerprint(each.verdict, each.final), digest(each.steps_taken.tolist())])
    return [*found, fingerprint(majorca.step(stack, s[1] ^ n.coin(0.3), each=True, seed=15))]


def of_traced_planes():
    """Most trials end before the last step that is looked at."""
    options = {"size": 21, "trials": 1300, "seed": 16, "at": "0..400:25"}
    planes = majorca.trace("four-state", of={"tokens": "token", "walls": "s != s[1]"}, **options)
    coins = majorca.trace("traffic-majority", of="s & tile('100')", **options)
    return [traced(planes), traced(coins)]


def of_score():
    rings, tori = stack_of(9, 32), stack_of(5, 512)
    lean = np.array([2 * k.bit_count() > 5 for k in range(32)], np.uint8)
    rings[:6] = lean ^ (rings[:6] & rings[1:7] & rings[2:8])
    tori[:3] = [2 * k.bit_count() > 9 for k in range(512)] ^ (tori[:3] & tori[1:4] & tori[2:5])
    options = {"trials": 700, "seed": 17, "start": "uniform"}
    return [
        majorca.score(rings, size=13, **options).tolist(),
        majorca.score(tori, n.box(1), size="5x4", steps=9, **options).tolist(),
    ]


def of_many_tables():
    rules = [f"wolfram:{number}" for number in range(128, 256, 4)]
    rows = majorca.measure(rules, size=11, trials=600, start="uniform", seed=18)
    return digest([counts(row) for row in rows])


def seeded_cases(catalogue):
    noisy = ["gkl", "fuks-2d", "traffic-majority", "lighthouse", "fuks-3d"]
    stacks = [(3, 71, 70), (70, 131, 127), (2, 521, 504)]
    return {
        **{f"every call {name}": partial(of_scheme, name) for name in catalogue},
        **{f"words {name}": partial(of_scheme, each) for name, each in schemes().items()},
        **{f"conditions {name}": partial(of_conditions, name) for name in noisy},
        **{f"groups by {by}": partial(of_groups, by) for by in ("majority", "margin")},
        **{f"cube starts {size}": partial(of_cube_starts, size) for size in CUBE_LAYOUTS},
        **{f"stack {sides}": partial(of_large_stack, *sides) for sides in stacks},
        "traced planes": of_traced_planes,
        "score": of_score,
        "many tables": of_many_tables,
    }


def public_objects():
    points = majorca.trace("gkl", size=9, trials=10)
    return observe.public_objects() | {
        "points": points,
        "point": points[0],
        "classifications": majorca.classify([[0, 1, 1]], "gkl", each=True),
        "repeat": n.Repeat(n.Phase(s), times=2),
    }


def stored_calls():
    """The calls of `measure` whose rows the store holds, but for their trials and seed."""
    own = schemes()
    for name, scheme in own.items():
        scheme.name = name
    conditions = {"noise": [0, 0.01], "verdict": "uniform,majority"}
    return [
        {"schemes": ["gkl", "traffic-majority"], "size": 15, "steps": 40, **conditions},
        {"schemes": ["das", "davis"], "size": 15, "steps": 30, "by": "margin"},
        {"schemes": ["fuks-3d", "found-3d"], "size": "4x3x3", "steps": 20},
        {"schemes": [own["tiles"], own["short repeats"]], "size": "6x4", "steps": 20},
        {"schemes": [own["repeats with coins"]], "size": 15, "steps": 25, "start": "uniform"},
    ]


def write_files(folder):
    for call in stored_calls():
        majorca.measure(**call, trials=700, seed=1, store=folder / "store")
    majorca.classify(**CLASSIFY, seed=5, checkpoint=folder / "classify.checkpoint")
    majorca.search_rules(
        "table-1d", **observe.SEARCH, generations=6, seed=3, checkpoint=folder / "search.checkpoint"
    )
    majorca.exact_limit("majority-moore-3d", size="3x2x2").witness.save(folder / "witness.json")
    texts = {name: scheme.definition for name, scheme in schemes().items()}
    (folder / "schemes.json").write_text(json.dumps(texts, indent=1) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", majorca.MajorcaWarning)
    write_files(target := Path(sys.argv[1]))
    cases = seeded_cases(majorca.scheme_names())
    observe.write_record(target, public_objects(), COMMANDS, OUTPUT_LINES, cases)
