"""Random scheme files: `exact_performance`, `measure` and a naive simulator agree."""

import random
import subprocess
import sys

import naive
import numpy as np
import pytest
from naive import Term
from sampling_error import assert_rate

import majorca

pytestmark = pytest.mark.filterwarnings("ignore::majorca.MajorcaWarning")

TRIALS = 8192
SIZES = [(3, 1), (1, 3), (2, 2), (5, 1), (1, 5), (3, 2), (2, 3), (7, 1), (3, 3)]
# Exact analysis doubles with each bit of a state and each coin of a cell.
MOST_BITS = 21
OFFSETS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (2, 0), (1, -2)]
CHANCES = ["1/2", "1/4", "1/3", "0.1", "0.9"]


class Author:
    """Writes one random scheme, with at most so many coins."""

    def __init__(self, seed, coins):
        self.random = random.Random(seed)
        self.coins = coins
        self.names = ["s"]

    def coin(self):
        if self.coins <= 0:
            return Term("name", self.random.choice(self.names))
        self.coins -= 1
        return Term("coin", self.random.choice(CHANCES))

    def leaf(self):
        if self.random.random() < 0.08:
            return self.coin()
        name = Term("name", self.random.choice(self.names))
        return Term("at", name, self.random.choice(OFFSETS)) if self.random.random() < 0.6 else name

    def term(self, depth):
        if depth == 0:
            return self.leaf()
        choice = self.random.choice

        def parts(number):
            return [self.term(self.random.randrange(depth)) for _ in range(number)]

        words = ["at", "not", "logic", "where", "count", "majority", "move"]
        if self.coins >= 1:
            words += ["asynchronous", "asynchronous"]
        if self.coins >= 2:
            words += ["mix", "mix"]
        match word := choice(words):
            case "at":
                return Term(word, *parts(1), choice(OFFSETS))
            case "not":
                return Term(word, *parts(1))
            case "logic":
                return Term(word, choice(["&", "|", "^", "=="]), *parts(2))
            case "where":
                return Term(word, *parts(3))
            case "count":
                cells = [self.coin(), *parts(choice([2, 3]))]
                return Term(word, cells, choice([">=", "<", "=="]), 2)
            case "majority":
                return Term(word, parts(choice([2, 3, 4])), self.coin())
            case "move":
                return Term(word, choice(OFFSETS), *parts(2))
            case "mix":
                weights = choice([(1, 2), (5, 1), (1, 0, 3), (3, 1, 2)])
                self.coins -= len(weights) - 1
                return Term(word, weights, parts(len(weights)))
            case _:
                self.coins -= 1
                return Term(word, *parts(1), choice(CHANCES))

    def scheme(self, extra_planes):
        choice = self.random.choice
        planes = {name: self.leaf() for name in "ab"[:extra_planes]}
        self.names += planes
        values = {"luck": self.coin()}
        self.names.append("luck")
        values["shared"] = self.term(1)
        # Within a rule, planes that share one `asynchronous` cannot each keep their own value.
        one_reader = values["shared"].word == "asynchronous"
        owner, common = choice([*planes, "s"]), self.names

        def output(plane):
            self.names = common if one_reader and plane != owner else [*common, "shared"]
            return self.term(2)

        rules = {
            "first": {name: output(name) for name in [*planes, "s"]},
            "second": {name: output(name) for name in [choice(["s", *planes])]},
        }
        phases = [(choice([["first"], ["first", "second"], ["second", "first"]]), "T")]
        if choice([True, False]):
            phases.insert(choice([0, 1]), ([choice(list(rules))], choice([0, 1, 2])))
        return naive.Scheme(planes, values, rules, phases, until_consensus=choice([True, False]))


def most_coins(seed):
    return [0, 2, 3, 3, 4][seed % 5]


def write_scheme(seed, folder):
    author = Author(seed, most_coins(seed))
    scheme = author.scheme(extra_planes=seed % 3)
    path = folder / f"{seed}.toml"
    path.write_text(scheme.as_toml())
    return scheme, path


def unbiased_starts(width, height, generator):
    """Fair cells, with a tie broken by flipping one of them."""
    starts = generator.integers(0, 2, (TRIALS, height * width), np.uint8)
    tied = np.flatnonzero(2 * starts.sum(1) == width * height)
    starts[tied, generator.integers(width * height, size=len(tied))] ^= 1
    return starts.reshape(TRIALS, height, width)


def naive_counts(scheme, starts, steps, generator):
    verdicts = scheme.verdicts(starts, steps, generator)
    majorities = starts.mean((1, 2)) > 0.5
    return (verdicts == majorities).sum(), (verdicts == 1 - majorities).sum()


def assert_agrees(exact, counts):
    for count, chance in zip(counts, (exact.performance, exact.wrong), strict=True):
        assert_rate(count, TRIALS, chance)


@pytest.mark.parametrize("seed", range(45))
@pytest.mark.usefixtures("each_tier")
@pytest.mark.sampled
def test_exact_measure_and_the_naive_simulator_agree(seed, tmp_path):
    scheme, path = write_scheme(seed, tmp_path)
    print(path.read_text())  # shown if the test fails
    generator = np.random.default_rng(seed)
    bits = 1 + len(scheme.planes) + most_coins(seed)
    small = [(w, h) for w, h in SIZES if w * h * bits <= MOST_BITS]
    size = random.Random(seed).choice(small)
    steps = int(generator.integers(1, 4))
    starts = unbiased_starts(*size, generator)

    exact = majorca.exact_performance(path, size=size, steps=steps)
    [row] = majorca.measure(path, size=size, steps=steps, trials=TRIALS, seed=seed)
    assert_agrees(exact, (row.correct, row.wrong))
    assert_agrees(exact, naive_counts(scheme, starts, steps, generator))

    # An average over all starts would hide a mirrored rule.
    start = generator.choice(starts)
    copies = np.stack([start] * TRIALS)
    exact = majorca.exact_performance(path, lattice=start, steps=steps)
    [row] = majorca.measure(path, start=copies, steps=steps, seed=seed)
    assert_agrees(exact, (row.correct, row.wrong))
    assert_agrees(exact, naive_counts(scheme, copies, steps, generator))


PRINT_DIGESTS = """
import sys, majorca
for path in sys.argv[1:]:
    print(majorca.load_scheme(path).plan(5, 3, 4).digest)
"""


def test_a_hash_does_not_depend_on_what_was_loaded_before(tmp_path):
    paths = [write_scheme(seed, tmp_path)[1] for seed in range(120)]
    command = [sys.executable, "-c", PRINT_DIGESTS, *paths]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    elsewhere = dict(zip(paths, printed.split(), strict=True))
    assert len(set(elsewhere.values())) > 100
    for path in reversed(paths):
        for _ in range(2):
            digest = majorca.load_scheme(path).plan(5, 3, 4).digest
            assert digest == elsewhere[path], path.read_text()
