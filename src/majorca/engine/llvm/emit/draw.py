"""Emits vector SFC64, and rows of coins that follow `coins.toss` bit for bit."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from majorca.engine.coins import DIRECT_HITS, MOST_HITS, Recipe
from majorca.engine.llvm.emit.builder import Code, Pointer, Value
from majorca.engine.llvm.program import PackedRecipe
from majorca.engine.llvm.signatures import STREAM_WORDS
from majorca.engine.streams import SCRAMBLE

# Hits rarer than this are left to a branch.
_WORTH_INLINING = 2**64 // 400


class Generator:
    """Emits draws from a stream, whose state is held in registers until `save`."""

    def __init__(self, code: Code, state: Pointer) -> None:
        self.code, self.state = code, state
        self.variables = [code.variable(state[k]) for k in range(STREAM_WORDS)]
        # If LLVM saw the 1, an unrolled loop would add 1, 2, 3, ... and load each of them.
        self._one = code.splat(code.opaque(1))

    def save(self) -> None:
        for k, variable in enumerate(self.variables):
            self.state[k] = variable.get()

    @contextmanager
    def lent(self) -> Iterator[None]:
        """Put the state in memory for a while, for other code to draw from."""
        self.save()
        yield
        for k, variable in enumerate(self.variables):
            variable.set(self.state[k])

    def toss(self, how: Recipe) -> Value:
        coins = self.code.zero
        for digit in how.digits:
            coins = coins | self.next() if digit else coins & self.next()
        if how.thresholds:
            coins = _with_hits(self.code, coins, self.next(), how.thresholds)
        return ~coins if how.inverted else coins

    def next(self) -> Value:
        a, b, c, counter = (variable.get() for variable in self.variables)
        out = a + counter + b
        after = (b ^ b >> 11, c + (c << 3), c.rotate(24) + out, counter + self._one)
        for variable, value in zip(self.variables, after):
            variable.set(value)
        return out


class WordStream:
    """Emits draws from one SFC64 stream, a word at a time. Its state is in registers until `save`."""

    def __init__(self, code: Code, address: Value) -> None:
        self._state = code.vectors(address).words
        self._variables = [code.variable(self._state[k]) for k in range(STREAM_WORDS)]

    def next(self) -> Value:
        a, b, c, counter = (variable.get() for variable in self._variables)
        word = a + b + counter
        after = b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + word, counter + 1
        for variable, value in zip(self._variables, after):
            variable.set(value)
        return word

    def below(self, limit: Value) -> Value:
        """Return a whole number below a limit, as `batches.below` does."""
        return self.next().full_product(limit)[0]

    def save(self) -> None:
        for k, variable in enumerate(self._variables):
            self._state[k] = variable.get()


class RecipeAsData:
    """Emits tosses of a coin whose chance is not known until the kernel runs."""

    def __init__(self, code: Code, address: Value) -> None:
        self._code, self._how = code, code.record(PackedRecipe, address)
        self._thresholds = code.vectors(address).words + len(PackedRecipe._fields)
        self._has_rare_event = self._thresholds[0].test("!=", 0)
        self._inverted = code.splat(self._how.inverted)

    def toss(self, generator: Generator) -> Value:
        code, coins = self._code, self._code.variable(self._code.zero)
        with code.loop(0, self._how.digit_count) as place:
            word, digit = generator.next(), code.mask_of_bit(self._how.digits, place)
            coins.set(coins.get() & word | digit & (coins.get() | word))
        with code.when(self._has_rare_event):
            coins.set(self._with_hits(coins.get(), generator.next()))
        return coins.get() ^ self._inverted

    def _with_hits(self, coins: Value, word: Value) -> Value:
        """Add a coin's rare event, as `coins.toss` does."""
        code, thresholds = self._code, self._thresholds
        for k in range(DIRECT_HITS):
            coins = with_hit(code, coins, word, code.splat(thresholds[k]), word >> 6 * k)
        result = code.variable(coins)
        with code.when(word.below(code.splat(thresholds[DIRECT_HITS])).any(), likely=False):
            places = code.variable(scramble(word))
            with code.loop(DIRECT_HITS, MOST_HITS) as later:
                threshold = code.splat(thresholds[later])
                result.set(with_hit(code, result.get(), word, threshold, places.get()))
                places.set(places.get() >> 6)
        return result.get()


class Replay:
    """Lets a generator go back to where it is now, and afterwards on from where it had got to."""

    def __init__(self, generator: Generator) -> None:
        self._state, code = generator.variables, generator.code
        self._beginning = [code.variable(part.get()) for part in self._state]
        self._furthest = [code.variable(part.get()) for part in self._state]

    def rewind(self) -> None:
        for now, beginning, furthest in zip(self._state, self._beginning, self._furthest):
            furthest.set(now.get())
            now.set(beginning.get())

    def finish(self) -> None:
        for now, furthest in zip(self._state, self._furthest):
            now.set(furthest.get())


def scramble(word: Value) -> Value:
    z = word + SCRAMBLE[0]
    z = (z ^ z >> 30) * SCRAMBLE[1]
    z = (z ^ z >> 27) * SCRAMBLE[2]
    return z ^ z >> 31


def with_hit(code: Code, coins: Value, word: Value, threshold: Value | int, place: Value) -> Value:
    """Where the word is below the threshold, set the coin that the low six bits of `place` name."""
    one = word.like(1)
    bit = one.rotate(place) if code.ternary else one << (place & 63)
    return word.below(threshold).select(coins | bit, coins)


def _with_hits(code: Code, coins: Value, word: Value, thresholds: tuple[int, ...]) -> Value:
    def hit(coins: Value, k: int, places: Value) -> Value:
        shift = 6 * (k if k < DIRECT_HITS else k - DIRECT_HITS)
        return with_hit(code, coins, word, thresholds[k], places >> shift)

    usual = sum(threshold > _WORTH_INLINING for threshold in thresholds[:DIRECT_HITS])
    for k in range(usual):
        coins = hit(coins, k, word)
    if usual == len(thresholds):
        return coins
    result = code.variable(coins)
    with code.when(word.below(thresholds[usual]).any(), likely=False):
        hashed = scramble(word)
        for k in range(usual, len(thresholds)):
            coins = hit(coins, k, word if k < DIRECT_HITS else hashed)
        result.set(coins)
    return result.get()


def _row(
    code: Code, how: Recipe, columns: int, state: Pointer, row: Pointer, ahead: Pointer
) -> None:
    generator = Generator(code, state)

    def body(first: Value, length: int) -> None:
        for k in range(length):
            (row + first)[k] = generator.toss(how)
            if k * code.vector_words % 8 == 0:
                code.prefetch(ahead + first + k)

    code.repeat(columns, 4 if how.words == 1 and not how.thresholds else 1, body)
    generator.save()


def draw_row(
    code: Code,
    recipes: list[Recipe],
    columns: int,
    state: Pointer,
    rows: list[Pointer],
    ahead: Pointer,
) -> None:
    """Fill one row for each coin. Drawing leaves memory idle, so it also fetches the row `ahead`."""
    for how, row in zip(recipes, rows):
        name, body = f"draw{recipes.index(how)}", partial(_row, code, how, columns)
        code.call(name, body, state, row, ahead, inline=len(recipes) <= 2)
