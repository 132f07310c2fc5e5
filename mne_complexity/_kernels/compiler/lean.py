"""A shorter way through the compiler, for kernels that count no references.

numba optimises a function three times over, so as to find references that need no
counting, and unrolls every loop. Lean kernels run as fast after one round without
unrolling, which halves LLVM's work. Where a loop of a few turns needs unrolling, as
within a loop that is to vectorise, write it out.

numba's manual shows how to bring a pipeline, but not how to replace LLVM's part in it.
Should the methods of `_Library` get other names, numba goes its usual way.
"""

import functools
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder

# Lean kernels have no closures, and need not note where each variable is last used.
_NEEDLESS = "inline_closure_likes", "ir_legalization"


class LeanCompiler(CompilerBase):
    """numba's usual passes, less the needless ones, with a `_Library`."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        can_lend = hasattr(JITCodeLibrary, "_get_module_for_linking")
        is_helper = state.flags.no_cpython_wrapper
        kind = _HelperLibrary if is_helper and can_lend else _Library
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            (step, purpose)
            for step, purpose in pipeline.passes
            if step.name() not in _NEEDLESS
        ]
        pipeline.finalize()
        return [pipeline]


class _Library(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        # The way in from Python runs once a call, and may be as long as the kernel.
        if module.name == "wrapper":
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_interleaving = True
        options.loop_unrolling = options.slp_vectorization = False
        builder = llvm.create_pass_builder(
            _machine(*self.codegen.magic_tuple()), options
        )
        builder.getModulePassManager().run(self._final_module, builder)


class _HelperLibrary(_Library):
    """Each caller optimises and assembles a copy, so the original needs neither."""

    def _optimize_final_module(self) -> None:
        self._for_callers = self._final_module.clone()
        for own, copy in zip(
            self._final_module.functions, self._for_callers.functions, strict=True
        ):
            if not own.is_declaration:
                own.linkage, copy.linkage = "available_externally", "linkonce_odr"

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers


@functools.cache
def _machine(triple: str, processor: str, features: str) -> Any:
    return llvm.Target.from_triple(triple).create_target_machine(processor, features)
