"""Numba's translation to LLVM, without detours that LLVM would only take out again.

Numba copies an array's header to the stack each time that it is indexed, and a tuple of arrays each
time that a field is read. It also compiles `min` and `max` as functions, for each list of types.
"""

import operator
from collections import Counter
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba.core import cgutils, ir, ir_utils, lowering, types
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.cpython import builtins
from numba.extending import intrinsic


def _extreme(is_beyond: Callable[[Any, Any], bool]) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        return builtins.do_minmax(context, builder, list(signature.args[0]), values, is_beyond)

    def extreme(context: Any, *kinds: Any) -> Any:
        return context.unify_types(*kinds)(types.StarArgTuple.from_types(kinds)), lower

    return intrinsic(extreme)


_EXTREMES = {min: _extreme(operator.lt), max: _extreme(operator.gt)}


@register_pass(mutates_CFG=True, analysis_only=False)
class _Typing(NopythonTypeInference):
    _name = "evenpart_typing"

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for call in block.find_exprs("call"):
                called = ir_utils.guard(ir_utils.get_definition, state.func_ir, call.func)
                if isinstance(called, ir.Global) and len(call.args) > 1:
                    called.value = _EXTREMES.get(called.value, called.value)
        return super().run_pass(state)


class _Lower(lowering.Lower):
    def init(self) -> None:
        """What only the first block assigns needs no slot, as all paths lead through there."""
        super().init()
        assigned = {
            label: [statement.target.name for statement in block.find_insts(ir.Assign)]
            for label, block in self.blocks.items()
        }
        times = Counter(name for names in assigned.values() for name in names)
        self._singly_assigned_vars |= {name for name in assigned[self.firstblk] if times[name] == 1}

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if not self._is_item(array, index):
            return super().lower_getitem(result, expression, array, index, call)
        kind = self.typeof(array.name).dtype
        item = self.context.unpack_value(self.builder, kind, self._address(array, index))
        return self.context.cast(self.builder, item, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if not self._is_item(array, index):
            return super().lower_setitem(array, index, value, call)
        kind, address = self.typeof(array.name).dtype, self._address(array, index)
        return self.context.pack_value(self.builder, kind, self._cast_var(value, kind), address)

    def _is_item(self, array: Any, index: Any) -> bool:
        """Whether it is an array, with an integer for each of its axes."""
        kind, axes = self.typeof(array.name), self._axes(index)
        is_array = isinstance(kind, types.Array) and kind.aligned and kind.ndim == len(axes)
        return is_array and all(isinstance(axis, types.Integer) for axis in axes)

    def _axes(self, index: Any) -> tuple[Any, ...]:
        kind = self.typeof(index.name)
        return kind.types if isinstance(kind, types.BaseTuple) else (kind,)  # type: ignore[attr-defined]

    def _address(self, array: Any, index: Any) -> Any:
        from numba.np.arrayobj import basic_indexing  # a run that compiles nothing needs none of it

        context, builder, kind = self.context, self.builder, self.typeof(array.name)
        model, header = context.data_model_manager[kind], self.loadvar(array.name)
        fields = {name: model.get(builder, header, name) for name in ("data", "shape", "strides")}
        places = [self.loadvar(index.name)]
        if isinstance(self.typeof(index.name), types.BaseTuple):
            places = cgutils.unpack_tuple(builder, places[0])
        view, axes = SimpleNamespace(**fields), self._axes(index)
        address, _, _ = basic_indexing(
            context, builder, kind, view, axes, places, context.enable_boundscheck
        )
        return address


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "evenpart_lowering"
    lowering_class = _Lower


# Numba's passes, each with the one that takes its place.
SHORTER_PASSES = {NopythonTypeInference: _Typing, NativeLowering: _Lowering}
