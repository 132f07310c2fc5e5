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


class LeanCompiler(CompilerBase):
    """numba's usual passes, less the search for closures, with a `_Library`."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            (step, purpose)
            for step, purpose in pipeline.passes
            if step.name() != "inline_closure_likes"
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


@functools.cache
def _machine(triple: str, processor: str, features: str) -> Any:
    return llvm.Target.from_triple(triple).create_target_machine(processor, features)
