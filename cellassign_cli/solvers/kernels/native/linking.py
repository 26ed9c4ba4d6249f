"""Optimise and assemble each kernel that Python calls once, together with all that it calls.

Left to itself numba does both for every function on the way, each time with all that is below
it, and throws the machine code away when it links the function into its caller. That makes a
first run twice as long.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

NEWEST_TESTED = (0, 68)  # a later numba, whose internals may differ, compiles in its own way

_ENVIRONMENT = "_ZN08NumbaEnv"
_WRAPPER = "_ZN7cpython"


class _Library(JITCodeLibrary):
    """Stays unoptimised LLVM code, unless it holds a wrapper for calls from Python."""

    _is_entry = False

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if function.name.startswith(_WRAPPER):  # it only unpacks arguments, at great length
                self._is_entry = True
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        module = self._final_module
        if not self._is_entry:
            return
        if any(function.name == "NRT_incref" for function in module.functions):
            super()._optimize_functions(module)  # pruning reference counts takes all the passes
            super()._optimize_final_module()
        else:
            passes, builder = self._codegen._module_pass_manager(opt=2)
            passes.run(module, builder)

    def _finalize_final_module(self) -> None:
        if self._is_entry:
            super()._finalize_final_module()
            return
        # numba writes to a function's environment variable, so that alone must exist.
        names = [v.name for v in self._final_module.global_variables]
        lines = (f'@"{n}" = common global ptr null' for n in names if n.startswith(_ENVIRONMENT))
        self._codegen._add_module(llvm.parse_assembly("\n".join(lines)))
        self._finalized = True


class _LateLinker(Compiler):
    """numba's pipeline, with the library above for all that it compiles on the way."""

    def compile_extra(self, func: Any) -> Any:
        codegen = self.state.targetctx.codegen()  # shared, but we hold the compiler's lock
        before, codegen._library_class = codegen._library_class, _Library
        collecting = gc.isenabled()
        gc.disable()  # the compiler makes very many objects, and keeps most
        try:
            return super().compile_extra(func)
        finally:
            codegen._library_class = before
            if collecting:
                gc.enable()


PIPELINE = _LateLinker if numba.version_info.short <= NEWEST_TESTED else Compiler
