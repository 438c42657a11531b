"""Turns LLVM IR into machine code that Python can call, or finds that code on disk."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from majorca.engine.llvm import cache
from majorca.engine.llvm.target import Target, host

# Threads that want the same kernel hold this, and so wait for one compilation.
compiling = threading.Lock()

# What a kernel is made from, such as the digests of its circuits and the size of its lattice. Its
# `repr` must say all that its emitter is given.
Description = tuple[object, ...]


def _machine(target: Target, **options: Any) -> Any:
    if target.triple == host().triple:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
    else:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
    return llvm.Target.from_triple(target.triple).create_target_machine(
        cpu=target.cpu, features=target.features, opt=2, **options
    )


def _module(ir: str, target: Target, machine: Any) -> Any:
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
    return module


def assembly(ir: str, target: Target) -> str:
    machine = _machine(target, codemodel="small", reloc="pic")
    return str(machine.emit_assembly(_module(ir, target, machine)))


def _key(description: Description, target: Target) -> str:
    return cache.key_of(repr((description, target, llvmlite.__version__, llvm.llvm_version_info)))


def is_on_disk(description: Description, target: Target) -> bool:
    return cache.has(_key(description, target))


def load(
    description: Description, emit: Callable[[], str], target: Target, arguments: int
) -> Callable[..., int]:
    """Return the function `run` of the IR that `emit` gives. Calls of it release the GIL.

    If the cache on disk has a kernel of that description, `emit` is not called.
    """
    key, machine = _key(description, target), _machine(target, jit=True)
    if (code := cache.read(key)) is not None:
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    else:
        engine = llvm.create_mcjit_compiler(_module(emit(), target, machine), machine)
        engine.set_object_cache(lambda _, compiled: cache.write(key, compiled))
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * arguments)
    function: Any = signature(engine.get_function_address("run"))
    function.owners = engine, code  # the machine code lives only as long as these
    return function
