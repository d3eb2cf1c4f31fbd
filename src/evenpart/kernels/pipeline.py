"""Numba's compiler, without the work that our kernels do not need.

Numba optimizes each function and makes machine code of it, and then does both again inside every
caller. Here a subroutine stays as it was written down, and LLVM sees each kernel once, whole.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler, datamodel, event, types
from numba.core.compiler_lock import global_compiler_lock

from evenpart.kernels.lowering import SHORTER_PASSES

# The shortcuts override private methods, so other versions of Numba take its own, slower way.
_KNOWN_NUMBA = (0, 66) <= numba.version_info.short <= (0, 68)
# They look for closures, for expressions of whole arrays and for references to drop. Kernels have
# none of those.
_IDLE_PASSES = {"InlineClosureLikes", "NopythonRewrites", "IRLegalization"}

_config: Any = numba.config
_JIT_IS_OFF = _config.DISABLE_JIT
_call_types: dict[object, object] = {}


class _Code(codegen.JITCodeLibrary):
    vectorize, unroll = False, True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3 if self.unroll else 2)
        tuning.loop_vectorization = tuning.loop_interleaving = self.vectorize
        tuning.loop_unrolling, tuning.slp_vectorization = self.unroll, False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _KernelCode(_Code):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
            elif function.name.startswith("_ZN7cpython"):  # the wrapper, which only unpacks
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        self._optimize()


class _NoMachineCode:
    def set_env(self, name: str, environment: object) -> None:
        """There is no variable to hold it."""


class _SubroutineCode(_Code):
    codegen: Any = _NoMachineCode()

    def _optimize_final_module(self) -> None:
        if self.vectorize:
            self._optimize()

    def _finalize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration:  # or Numba copies the module to mark it so
                function.linkage = llvm.Linkage.linkonce_odr
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _WholeTuple(datamodel.models.TupleModel):
    """Passed as one argument. Numba would take it apart, into seven for each array in it."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


_MODELS = datamodel.default_manager.copy()
_MODELS.register(types.NamedTuple, _WholeTuple)


class Pipeline(compiler.Compiler):
    vectorize, unroll = False, True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        if _KNOWN_NUMBA:
            kind = _SubroutineCode if self.state.flags.no_cpython_wrapper else _KernelCode
            code = self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            code.vectorize, code.unroll = self.vectorize, self.unroll
            code.enable_object_caching()
            self.state.targetctx.data_model_manager = _MODELS
        with _swapped(_config, "LOOP_VECTORIZE", int(self.vectorize)):
            return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        (steps,) = super().define_pipelines()
        if _KNOWN_NUMBA:
            steps.passes[:] = [
                (SHORTER_PASSES.get(step, step), purpose)
                for step, purpose in steps.passes
                if step.__name__ not in _IDLE_PASSES
            ]
            steps.finalize()
        return [steps]


class QuickPipeline(Pipeline):
    unroll = False


class VectorizingPipeline(Pipeline):
    vectorize = True


@contextmanager
def undisturbed() -> Iterator[None]:
    """For one kernel, under Numba's global lock: collect no garbage, and type each call once."""
    resolve = types.BaseFunction.get_call_type

    def remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        call = function, tuple(arguments), tuple(dict(keywords).items())
        if call not in _call_types:
            _call_types[call] = resolve(function, context, arguments, keywords)
        return _call_types[call]

    collecting = gc.isenabled()
    gc.disable()
    try:
        with _swapped(types.BaseFunction, "get_call_type", remembered if _KNOWN_NUMBA else resolve):
            yield
    finally:
        if collecting:
            gc.enable()


class _BeforeEachPass(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def on_start(self, _: Any) -> None:
        self._action()

    def on_end(self, _: Any) -> None:
        pass


def between_passes(action: Callable[[], None]) -> AbstractContextManager[object]:
    """There LLVM is not at work, so the action may raise."""
    return event.install_listener("numba:run_pass", _BeforeEachPass(action))


@contextmanager
def jit_switched_on() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for the user's own code. As Python, kernels would not even be right."""
    if not (_JIT_IS_OFF or _config.DISABLE_JIT):
        yield
        return
    with global_compiler_lock, _swapped(_config, "DISABLE_JIT", 0):
        yield


@contextmanager
def _swapped(owner: object, name: str, value: object) -> Iterator[None]:
    usual = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, usual)
