"""The CPU to compile for."""

from functools import cache
from typing import NamedTuple

import llvmlite.binding as llvm


class Target(NamedTuple):
    triple: str
    cpu: str
    features: str

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")

    @property
    def widest(self) -> int:
        """The number of words in a vector register."""
        return 8 if self.has("avx512f") else 4 if self.has("avx2") else 2

    def has_ternary(self, vector_words: int) -> bool:
        """Return whether any gate of three inputs is one instruction."""
        if vector_words == 8:
            return self.has("avx512f")
        return vector_words > 1 and self.has("avx512f") and self.has("avx512vl")

    @property
    def is_x86(self) -> bool:
        return self.triple.startswith("x86_64")


@cache
def host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system, but the CPU's name implies them
        features = ""
    return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def named(name: str) -> Target:
    """Return a fixed instruction set, for tests and benchmarks."""
    x86 = host().triple if host().is_x86 else "x86_64-unknown-linux-gnu"
    return {
        "sse2": Target(x86, "x86-64", "+sse2"),
        "avx2": Target(x86, "haswell", "+avx2"),
        "avx512": Target(x86, "skylake-avx512", "+avx2,+avx512f,+avx512vl"),
        "aarch64": Target("aarch64-unknown-linux-gnu", "generic", "+neon"),
    }[name]
