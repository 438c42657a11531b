"""The CPU to compile for, and turning IR into callable machine code."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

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


def _prepare(ir: str, target: Target, **options: Any) -> tuple[Any, Any]:
    if target.triple == host().triple:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
    else:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(target.triple).create_target_machine(
        cpu=target.cpu, features=target.features, opt=2, **options
    )
    module = llvm.parse_assembly(ir)
    module.triple, module.data_layout = target.triple, str(machine.target_data)
    module.verify()
    # The emitter has already unrolled and simplified; the full pipeline only adds compile time.
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_aggressive_dce_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(1)))
    return module, machine


def assembly(ir: str, target: Target) -> str:
    module, machine = _prepare(ir, target, codemodel="small", reloc="pic")
    return str(machine.emit_assembly(module))


def load(ir: str, target: Target, arguments: int) -> Callable[..., int]:
    """Compile, and return the function `run`. Calls through ctypes release the GIL."""
    engine = llvm.create_mcjit_compiler(*_prepare(ir, target, jit=True))
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * arguments)
    function: Any = signature(engine.get_function_address("run"))
    function.engine = engine  # the code lives as long as its engine
    return function
