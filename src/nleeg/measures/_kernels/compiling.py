"""How every kernel is compiled by numba on first use, and kept on disk for later runs.

numba compiles each helper that a kernel uses anew for every mix of argument types, and a reader
waits for that at the first call. So the larger kernels fill an ``np.empty`` and do without
``np.zeros``, and they pass ``np.int64(0)``, since a bare 0 counts as a type of its own.
"""

import ast
import contextlib
import functools
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from nleeg.caches import key_of, load_entry, save_entry, trim_folder, user_cache

# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_VECTOR_SUMS = {"reassoc", "contract", "nsz"}
_CACHE_MEGABYTES = 50  # all kernels of one version take a few


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use and cache on disk. The result runs without Python's thread lock."""
    return _compile(function, fastmath=_VECTOR_SUMS)


def exact_kernel(function: Callable[..., Any]) -> Any:
    """Like :func:`kernel`, with arithmetic in the order written, the same on every processor."""
    return _compile(function, fastmath=False)  # if left unsaid, it would follow its first caller


def inner_kernel(function: Callable[..., Any]) -> Any:
    """Like :func:`kernel`, for a short loop that is copied into each kernel that calls it."""
    # Python never calls it, so the wrappers for that, which are slow to compile, are left out.
    options = {"fastmath": _VECTOR_SUMS, "forceinline": True, "no_cpython_wrapper": True}
    return _compile(function, cached=False, **options)


def _compile(function: Callable[..., Any], cached: bool = True, **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy"}
    options |= {"no_cfunc_wrapper": True, "no_rewrites": True}  # steps that only cost time here
    compiled = numba.njit(**options)(function)
    if cached:
        compiled._cache = _KernelCache(f"{function.__module__}.{function.__name__}")
    return compiled


class _KernelCache(caching.NullCache):
    """Takes the place of numba's own cache, which has three faults here.

    That one misses a change in a kernel that is called from another file, compiles again after any
    edit to a docstring, and stops the program if one of its files is damaged.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for these types of arguments, or None to have it compiled."""
        rtsys.initialize(target_context)  # compiled code needs numba's memory manager, and no more
        if stored := load_entry(self._path(sig, target_context.codegen())):
            with contextlib.suppress(Exception):  # whatever is wrong with it, compiling mends it
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(stored))
        _announce_compiling()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a kernel that has just been compiled."""
        with contextlib.suppress(Exception):  # if not, the next process compiles it again
            path = self._path(sig, cres.codegen)
            save_entry(path, serialize.dumps(cres._reduce()))
            trim_folder(path.parent, _CACHE_MEGABYTES)

    def _path(self, types: Any, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        key = key_of(_code_of_all_kernels(), str(types), processor, numba.__version__, sys.version)
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache()
        return Path(root, "nleeg-kernels", f"{self._name}-{key}.nbc")


@functools.cache
def _code_of_all_kernels() -> str:
    """A key to the code in this folder, without its comments and docstrings."""
    trees = [ast.parse(path.read_bytes()) for path in sorted(Path(__file__).parent.rglob("*.py"))]
    for tree in trees:
        for node in (tree, *tree.body):
            if isinstance(node, ast.Module | ast.FunctionDef) and ast.get_docstring(node):
                del node.body[0]
    return key_of(*map(ast.dump, trees))


@functools.cache
def _announce_compiling() -> None:
    """Explain the wait, once in a process."""
    if os.environ.get("NLEEG_PROGRESS") != "0":
        print("nleeg compiles each method on first use, which takes seconds.", file=sys.stderr)
