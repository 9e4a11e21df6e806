"""The operations of `lanes` as LLVM instructions, under the same names."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # callers leave out an intrinsic's first parameter
_INDEX = ir.IntType(32)


class _Type(types.Type):
    def __init__(self, count: int) -> None:
        super().__init__(f"Lanes({count})")
        self.count = count
        self.vector = ir.VectorType(ir.FloatType(), count)


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Type) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(order))(order))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, lanes: _Type) -> Any:
    if kind == lanes:
        return value
    single = context.cast(builder, value, kind, types.float32)
    vector = builder.insert_element(lanes.vector(None), single, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * lanes.count)


def _lane_by_lane(emit: Callable[..., Any], *kinds: Any) -> Any:
    """Signature and code of an operation on vectors, among which plain numbers may stand."""
    lanes = next(kind for kind in kinds if isinstance(kind, _Type))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pairs = zip(values, kinds, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair, lanes) for pair in pairs))

    return lanes(*kinds), generate


def _address(context: Any, builder: Any, signature: Any, values: Any, lanes: _Type) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(array.data, [values[1]]), lanes.vector.as_pointer())


def _is_plain(array: Any) -> bool:
    return array.dtype == types.float32 and array.layout == "C"


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, start: Any, count: Any) -> Any:
    if not (_is_plain(array) and isinstance(count, types.IntegerLiteral)):
        return None
    lanes = _Type(count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, lanes), align=4)

    return lanes(array, types.intp, count), generate


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, lanes), align=4)

    return (types.void(array, types.intp, lanes), generate) if _is_plain(array) else None


@intrinsic(prefer_literal=True)
def full(_: Any, count: Any, value: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = _Type(count.literal_value)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[1], value, lanes)

    return lanes(count, value), generate


@intrinsic
def if_above(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", value, limit), then, otherwise)

    return _lane_by_lane(emit, value, limit, then, otherwise)


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(functools.partial(_pick, ">"), first, second)


@intrinsic
def smaller(_: Any, first: Any, second: Any) -> Any:
    return _lane_by_lane(functools.partial(_pick, "<"), first, second)


def _pick(comparison: str, builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, first, second), first, second)


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(vector.type, [vector.type])
        name = f"llvm.sqrt.v{lanes.count}f32"
        return builder.call(builder.module.declare_intrinsic(name, fnty=kind), [vector])

    return _lane_by_lane(emit, lanes)


@intrinsic
def interleave(_: Any, even: Any, odd: Any) -> Any:
    order = [i // 2 + i % 2 * even.count for i in range(2 * even.count)]

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _shuffle(builder, values[0], values[1], order)

    return _Type(2 * even.count)(even, odd), generate


def _define(operation: Any, in_place: Any, instruction: str) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=("contract",))

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _lane_by_lane(emit, left, right)

    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        if isinstance(left, _Type) or isinstance(right, _Type):
            return lambda left, right: apply(left, right)
        return None

    overload(operation, jit_options={"forceinline": True})(choose)
    overload(in_place, jit_options={"forceinline": True})(choose)


_define(operator.add, operator.iadd, "fadd")
_define(operator.sub, operator.isub, "fsub")
_define(operator.mul, operator.imul, "fmul")
_define(operator.truediv, operator.itruediv, "fdiv")
