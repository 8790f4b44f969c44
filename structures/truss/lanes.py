"""Sixteen numbers that compiled code treats as one, so that many designs cost little more than one.

A truss's loops are too short and too irregular for the compiler to turn into vector instructions. Written
with `get` and `put`, the same source serves a plain vector, a number at a time, and a matrix, the first
sixteen entries of a row at a time. Neither checks its index.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if kind.ndim == 1:
        return builder.gep(array.data, [row], inbounds=True)
    offset = builder.mul(row, builder.extract_value(array.strides, 0))
    return cgutils.pointer_add(builder, array.data, offset, _VECTOR.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    """A single number in every lane; lanes as they are."""
    if value.type == _VECTOR:
        return value
    index = ir.IntType(32)
    first = builder.insert_element(_VECTOR(None), value, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))


def _get(_typing: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=8)

    return (types.float64 if array.ndim == 1 else _lanes)(array, row), generate


def _put(_typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = arguments[2] if array.ndim == 1 else _spread(builder, arguments[2])
        builder.store(stored, _pointer(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, row, value), generate


def _lane_by_lane(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_typing: Any, left: Any, right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return instruction(builder, *(_spread(builder, value) for value in arguments))

        return _lanes(left, right), generate

    return intrinsic(typed)


def _define(sign: Any, name: str) -> None:
    operation = _lane_by_lane(lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",)))

    @overload(sign)
    def _(left, right):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
        return (lambda left, right: operation(left, right)) if _lanes in (left, right) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

get = cast(Callable[[Any, int], Any], intrinsic(_get))
put = cast(Callable[[Any, int, Any], None], intrinsic(_put))

#: The larger of two in each lane. A NaN in the second is passed on.
larger: Callable[[Any, Any], Any] = _lane_by_lane(
    lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b)
)
