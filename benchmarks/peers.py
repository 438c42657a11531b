"""Phase 1 of fuks-2d at 100x100 as other tools compute it. Each returns cell updates a second."""

import subprocess

import numpy as np
from harness import HERE, Unavailable, seconds

L = 100


def graph_tool(*arguments: object) -> float:
    """This one alone runs a voter model, and not fuks-2d. It takes its script's arguments."""
    command = ["/usr/bin/python3", HERE / "graph_tool_voter.py", *map(str, arguments)]
    try:
        return float(subprocess.run(command, capture_output=True, check=True).stdout)
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable("needs Debian's python3-graph-tool") from None


def numpy_loop() -> float:
    rng, trials, steps = np.random.default_rng(1), 32, 1000

    def work() -> None:
        s = rng.random((trials, L, L)) < 0.5
        for _ in range(steps):
            coins = np.unpackbits(np.frombuffer(rng.bytes(s.size // 8), np.uint8)).view(bool)
            go = s & np.roll(s, -1, 2) & ~np.roll(s, 1, 1) & coins.reshape(s.shape)
            s = s ^ go | np.roll(go, -1, 1)
            s = s & np.roll(s, -1, 2) | ~s & np.roll(s, 1, 2)

    return trials * L * L * steps / seconds(work)


def numba_loop() -> float:
    """A byte a cell, with loops that vectorise and one random word for 64 coins."""
    import numba

    @numba.njit
    def run(s: np.ndarray, steps: int) -> None:
        a, b, c, n = np.uint64(1), np.uint64(0x9E3779B97F4A7C15), np.uint64(77), np.uint64(1)
        flat, size = s.ravel(), s.size
        words = np.empty(size // 64 + 1, np.uint64)
        octets, spread = words.view(np.uint8), np.zeros(256, np.uint64)
        for k in range(256):
            for bit in range(8):
                spread[k] |= np.uint64((k >> bit & 1) << 8 * bit)
        coins8 = np.empty(len(octets), np.uint64)
        coins, go, moved = coins8.view(np.uint8), np.zeros_like(flat), np.zeros_like(flat)
        pitch = L + 2
        for _ in range(steps):
            for k in range(len(words)):
                words[k] = out = a + b + n
                a, b, n = b ^ b >> np.uint64(11), c + (c << np.uint64(3)), n + np.uint64(1)
                c = (c << np.uint64(24) | c >> np.uint64(40)) + out
            for k in range(len(octets)):
                coins8[k] = spread[octets[k]]
            for y in range(1, L + 1):
                s[y, 0], s[y, L + 1] = s[y, L], s[y, 1]
            for x in range(pitch):
                s[0, x] = s[L, x]
            here, east, leaves = flat[pitch:], flat[pitch + 1 :], go[pitch:]
            for k in range(L * pitch):
                leaves[k] = here[k] & east[k] & ~flat[k] & coins[k]
            below = go[2 * pitch :]
            for x in range(pitch):
                leaves[L * pitch + x] = leaves[x]
            for k in range(L * pitch):
                moved[k] = here[k] ^ leaves[k] | below[k]
            for y in range(L):
                moved[y * pitch], moved[y * pitch + L + 1] = (
                    moved[y * pitch + L],
                    moved[y * pitch + 1],
                )
            centre, right = moved[1:], moved[2:]
            for k in range(L * pitch):
                east[k] = moved[k] ^ centre[k] & (moved[k] ^ right[k])

    s, steps = np.random.default_rng(1).integers(0, 2, (L + 2, L + 2), np.uint8), 200_000
    ones = s[1:-1, 1:-1].sum()
    run(s, 1)
    rate = L * L * steps / seconds(lambda: run(s, steps))
    assert s[1:-1, 1:-1].sum() == ones
    return rate


def jax_loop() -> float:
    """JAX chooses its own threads."""
    import jax
    import jax.numpy as jnp

    trials, steps = 32, 500

    def step(s: jax.Array, key: jax.Array) -> tuple[jax.Array, None]:
        coins = jnp.unpackbits(jax.random.bits(key, (s.size // 8,), jnp.uint8)).reshape(s.shape) > 0
        go = s & jnp.roll(s, -1, 2) & ~jnp.roll(s, 1, 1) & coins
        s = s ^ go | jnp.roll(go, -1, 1)
        return jnp.where(s, jnp.roll(s, -1, 2), jnp.roll(s, 1, 2)), None

    run = jax.jit(lambda s, keys: jax.lax.scan(step, s, keys)[0])
    start = jax.random.bernoulli(jax.random.key(0), shape=(trials, L, L))
    keys = jax.random.split(jax.random.key(1), steps)
    run(start, keys).block_until_ready()
    return trials * L * L * steps / seconds(lambda: run(start, keys).block_until_ready())


def cellpylib_loop() -> float:
    import cellpylib

    rng, steps = np.random.default_rng(1), 3
    coins = rng.integers(0, 2, (2 * steps + 1, L, L))

    def rule(n: np.ndarray, cell: tuple[int, int], time: int) -> int:
        if time % 2 == 0:
            return n[1, 2] if n[1, 1] else n[1, 0]
        y, x = cell
        if n[1, 1]:
            return int(not (n[1, 2] and not n[0, 1] and coins[time, y, x]))
        return n[2, 1] & n[2, 2] & coins[time, (y + 1) % L, x]

    start = rng.integers(0, 2, (1, L, L))
    return L * L * steps / seconds(lambda: cellpylib.evolve2d(start, 2 * steps + 1, rule))
