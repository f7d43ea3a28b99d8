"""Vectors of 32 unsigned 16-bit numbers, for use inside kernels.

The walk spends its time in loops too short for the compiler to vectorise well; written out
with these, it is several times faster. LLVM maps them onto whatever registers the machine has.
Sums and differences saturate at `FULL` and at 0. A table is a C-ordered uint16 array with
`LANES` columns.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

LANES = 32
FULL = 2**16 - 1

_vector: Any = ir.VectorType(ir.IntType(16), LANES)
_operation = cast(Callable[[Any], Callable[..., Any]], intrinsic)  # callers omit the first argument


class _Lanes(types.Type):
    pass


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _vector)


@_operation
def load(_: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=2)

    return _lanes(table, types.intp), emit


@_operation
def store(_: Any, table: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=2)

    return types.void(table, types.intp, _lanes), emit


@_operation
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(_vector(None), arguments[0], index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))

    return _lanes(types.uint16), emit


@_operation
def plus(_: Any, one: Any, other: Any) -> Any:
    return _lanes(_lanes, _lanes), _calling("uadd.sat", _vector)


@_operation
def minus(_: Any, one: Any, other: Any) -> Any:
    return _lanes(_lanes, _lanes), _calling("usub.sat", _vector)


@_operation
def lesser(_: Any, one: Any, other: Any) -> Any:
    return _lanes(_lanes, _lanes), _calling("umin", _vector)


@_operation
def least(_: Any, vector: Any) -> Any:
    return types.uint16(_lanes), _calling("vector.reduce.umin", _vector.element)


@_operation
def barred(_: Any, vector: Any) -> Any:
    """`FULL` in each lane that is not 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sext(builder.icmp_unsigned("!=", arguments[0], _vector(None)), _vector)

    return _lanes(_lanes), emit


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(table.data, _vector.as_pointer()), [arguments[1]])


def _calling(name: str, returns: Any) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(returns, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}i16")
        return builder.call(function, arguments)

    return emit
