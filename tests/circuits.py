"""Random circuits and lattices for tests."""

import random
from fractions import Fraction

import numpy as np

from majorca.engine import layout
from majorca.rules.bits import gate, plane
from majorca.rules.chance import coin
from majorca.rules.rule import Rule
from majorca.schemes.scheme import Phase, Scheme
from majorca.starts.drawing import draw_starts

ODDS = [Fraction(1, 2), Fraction(1, 2), Fraction(3, 8), 0.01, 0.0156, 0.3, 0.9, 1e-5]


def random_rule(seed, planes=("s",), coins=2, gates=10, reach=2):
    pick = random.Random(seed)
    pool = [plane(name) for name in planes] * 2 + [coin(pick.choice(ODDS)) for _ in range(coins)]

    def near(bit):
        return bit[pick.randint(-reach, reach), pick.randint(-reach, reach)]

    for _ in range(gates):
        inputs = [pick.choice(pool) for _ in range(3)]
        inputs = [near(bit) if pick.random() < 0.5 else bit for bit in inputs]
        pool.append(gate(pick.randrange(256), [*inputs[:2], inputs[2] ^ near(pool[0])]))
    written = [name for name in planes if name == "s" or pick.random() < 0.7]
    return Rule(**{name: near(pool[-1 - k]) ^ pick.choice(pool) for k, name in enumerate(written)})


def random_lattices(seed, width, height, planes=("s",), blocks=None):
    """Packed, unless a number of blocks is given."""
    rng = np.random.default_rng(seed)
    if blocks:
        made = layout.sliced(np.zeros((blocks, height, width), np.uint64), planes, seed, 0)
        made.words[:] = rng.integers(0, 2**64, made.words.shape, np.uint64)
        return made
    made = layout.packed(np.zeros((height, width), np.uint8), planes, seed)
    for k in range(len(planes)):
        made.words[0, k] = layout.pack(rng.integers(0, 2, (height, width), np.uint8))
    return made


def drawn_batches(start, shape, seed, first, batches, engine):
    """The starts of some whole batches, or of one large trial."""
    plan = Scheme([Phase(plane("s"))]).plan_on(shape)
    size = layout.batch_size(plan.space)
    return next(
        draw_starts(start, plan, seed, range(first * size, (first + batches) * size), engine)
    )


def grid(*rows):
    return np.array([[int(cell) for cell in row] for row in rows], np.uint8)
