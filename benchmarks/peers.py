"""Phase 1 of fuks-2d at 100x100 as other tools compute it. Each returns cell updates a second."""

import numpy as np
from harness import seconds

L = 100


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
