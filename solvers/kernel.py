"""How a compiled solver calls a problem that it was not compiled with.

A kernel is a machine-code function of two addresses: the problem's own data and a `Batch`. Solvers
hold only these numbers, so each solver and each kernel is compiled once, whatever they are paired with,
and a whole run needs no Python. A user's Python function goes behind the same two addresses.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast, get_args

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from solvers.arrays import Matrix, Random
from solvers.compiled import cache_on_disk

Data = TypeVar("Data", bound=tuple[Any, ...])

_Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64)


class Batch(NamedTuple):
    """What a kernel is asked: fill `f` and `g` for each row of `x`, or, as a repair, change `x`."""

    x: Matrix  #: One design a row.
    f: Matrix  #: One objective a column, to be minimised.
    g: Matrix  #: One constraint a column: met at or below zero, or, for an equality, at zero.
    rng: Random


class Kernel:
    """A function `(data, batch)` and the arrays behind `data`, which it keeps alive."""

    by_row = False  #: It works on one design after another, so a batch can be split at no cost.

    def __init__(self, function: Callable[[int, int], None], data: tuple[Any, ...]) -> None:
        """`function` is plain source for Numba that starts with `unpack(data, SomeNamedTuple)`."""
        self._function, self._arrays = function, data
        self._table = _pack(data)
        self.data: int = self._table.ctypes.data
        self.error: BaseException | None = None  #: What a Python function raised.

    @property
    def address(self) -> int:
        return _compile(self._function).address or 0


class PythonKernel(Kernel):
    """A Python function of a `Batch`, callable from compiled code."""

    def __init__(self, function: Callable[[Batch], None], by_row: bool = False) -> None:
        super().__init__(self._call, ())
        self.by_row = by_row
        self._python, self._callback = function, _Callback(self._call)

    @property
    def address(self) -> int:
        return ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def _call(self, _data: int, table: int) -> None:
        x, rows, variables, f, _, objectives, g, _, constraints, rng, words = _view(table, np.int64, 11)
        batch = Batch(
            _view(x, np.float64, rows, variables),
            _view(f, np.float64, rows, objectives),
            _view(g, np.float64, rows, constraints),
            _view(rng, np.uint64, words),
        )
        if self.error is None:
            try:
                return self._python(batch)
            except BaseException as error:  # it cannot cross compiled code; the driver raises it again
                self.error = error
        batch.f[:] = batch.g[:] = np.nan


@cache
def _compile(function: Callable[[int, int], None]) -> CFunc:
    signature = ((types.int64, types.int64), types.void)
    native = CFunc(function, signature, locals={}, options={"error_model": "numpy"})
    cache_on_disk(native, function)
    native.compile()
    return native


def _view(address: int, dtype: Any, *shape: int) -> Any:
    count = int(shape[0] * shape[-1] if len(shape) == 2 else shape[0])
    if count == 0:
        return np.empty(shape, dtype)
    words: Any = (ctypes.c_int64 * count).from_address(int(address))
    return np.frombuffer(words, dtype).reshape(shape)


def _pack(data: tuple[Any, ...]) -> Any:
    """The fields as 64-bit words: a number as itself, an array as its address and shape."""
    words: list[int] = []
    declared = getattr(type(data), "__annotations__", {})
    for (name, kind), value in zip(declared.items(), data, strict=True):
        if kind is float:
            words.append(int(np.float64(value).view(np.int64)))
        elif kind in (int, bool):
            words.append(int(value))
        else:
            _, dtype, rank = get_args(kind)
            if value.dtype != dtype or value.ndim != rank or not value.flags.c_contiguous:
                raise TypeError(f"{type(data).__name__}.{name} must be contiguous {dtype} of rank {rank}")
            words += [value.ctypes.data, *value.shape]
    return np.array(words, dtype=np.int64)


def _numba_type(kind: Any) -> Any:
    if kind in (float, int, bool):
        return {float: types.float64, int: types.int64, bool: types.boolean}[kind]
    _, dtype, rank = get_args(kind)
    return types.Array(types.boolean if dtype == "bool" else getattr(types, dtype), rank, "C")


def _unpack(_typing: Any, address: Any, named_tuple: Any) -> Any:
    fields = [_numba_type(kind) for kind in named_tuple.instance_class.__annotations__.values()]
    result = types.BaseTuple.from_types(fields, named_tuple.instance_class)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        table = builder.inttoptr(arguments[0], word.as_pointer())
        words = (builder.load(builder.gep(table, [word(k)])) for k in range(4 * len(fields)))
        return context.make_tuple(builder, result, [_field(context, builder, kind, words) for kind in fields])

    return result(types.int64, named_tuple), generate


def _field(context: Any, builder: Any, kind: Any, words: Any) -> Any:
    first = next(words)
    if kind == types.float64:
        return builder.bitcast(first, ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, first, types.int64, kind)
    array = context.make_array(kind)(context, builder)
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [first.type(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    data = builder.inttoptr(first, array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def _call(_typing: Any, address: Any, data: Any, batch: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        pointer = ir.FunctionType(ir.VoidType(), [word, word]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), arguments[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate


#: In compiled code: the NamedTuple that a `Kernel` was given. Its fields are annotated with
#: `float`, `int`, `bool` or a name from `solvers.arrays`.
unpack: Callable[[int, type[Data]], Data] = cast(Any, intrinsic(_unpack))

#: In compiled code: call the kernel at an address with its data and a packed `Batch`.
call: Callable[[int, int, int], None] = cast(Any, intrinsic(_call))
