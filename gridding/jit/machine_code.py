"""Compiled kernels as object files: making them, keeping them, and loading them into memory."""

import contextlib
import functools
import hashlib
import math
import os
import warnings
from pathlib import Path

import llvmlite
from llvmlite import binding as llvm

_ENTRY = "heliocal_kernel"
_CHECKSUM_BYTES = 32
_engines: list[llvm.ExecutionEngine] = []  # each owns the memory of a loaded kernel


@functools.cache
def processor() -> tuple[str, str, str, str]:
    """The system, model and features of this processor, and the version that reads the code."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # not known on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvmlite.__version__


def assemble(llvm_text: str, entry: str) -> bytes | None:
    """The object file of a function; None if it could not run without numba."""
    module = llvm.parse_assembly(llvm_text, llvm.create_context())
    module.get_function(entry).name = _ENTRY
    # Drop what the entry does not use: numba's reference counting and its handling of errors.
    for function in module.functions:
        if not function.is_declaration and function.name != _ENTRY:
            function.linkage = "internal"
    builder = llvm.create_pass_builder(_target(), llvm.create_pipeline_tuning_options())
    passes = llvm.create_new_module_pass_manager()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    called = [function.name for function in module.functions if function.is_declaration]
    if foreign := [name for name in called if not _is_always_there(name)]:
        warnings.warn(f"A kernel calls {foreign}, so every run compiles it.", stacklevel=1)
        return None
    return _target().emit_object(module)


def _is_always_there(name: str) -> bool:
    """Whether a function is one of LLVM's, or of C's mathematics, such as sqrt or sqrtf."""
    return name.startswith("llvm.") or hasattr(math, name.removesuffix("f"))


def keep(name: str, code: bytes) -> int:
    """Store an object file for later runs, if any folder takes it. Returns its address."""
    for folder in _folders():
        draft = folder / f"{name}.{os.getpid()}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / f"{name}.kernel")
            break
        except OSError:  # read-only, or full
            with contextlib.suppress(OSError):
                draft.unlink()
    return _link(code)


def load(name: str) -> int | None:
    """The address of a kernel that was kept, or None if it is missing or damaged."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            stored = (folder / f"{name}.kernel").read_bytes()
            code = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == hashlib.sha256(code).digest():
                return _link(code)
    return None


def _folders() -> list[Path]:
    """NUMBA_CACHE_DIR if it is set. Else beside this file, and then the user's cache."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "heliocal"]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folders = [Path(__file__).with_name("__pycache__")]
    with contextlib.suppress(RuntimeError):  # a user without a home
        folders.append(Path(user_cache).expanduser() / "heliocal")
    return folders


def _target() -> llvm.TargetMachine:
    """This processor, with the options that numba gives its own code."""
    triple, model, features, _ = processor()
    target = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        model, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


def _link(code: bytes) -> int:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return engine.get_function_address(_ENTRY)
