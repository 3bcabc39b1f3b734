"""Sixteen float32 lanes as one numba value: eight for each of two fits that run side by side.

LLVM will not vectorise the kernel's look-ups and sums by itself without leave to reorder arithmetic, which
would make results depend on the processor. Written with these lanes, the order of every operation is fixed:
they become as many registers as a processor needs for them, and give the same bits on all.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # Its own annotations count the typing context as a caller's argument.

#: The lanes of one fit.
WIDTH = 8
_ALL = 2 * WIDTH
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, _ALL)
_QUAD = ir.VectorType(_FLOAT, 4)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _Lanes()


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(order)), order))


def _widen(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """``value`` as lanes; a number is rounded to float32 and repeated."""
    if numba_type == _lanes:
        return value
    scalar = context.cast(builder, value, numba_type, types.float32)
    single = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), scalar, _INT(0))
    return _shuffle(builder, single, single, [0] * _ALL)


def _unary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, _widen(context, builder, arguments[0], signature.args[0]))

        return _lanes(value), generate

    return apply


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

        return _lanes(left, right), generate

    return apply


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{_ALL}f32")
        return builder.call(function, [value])

    return emit


def _overload_operator(python_operator: Any, instruction: str) -> None:
    apply = _binary(lambda builder, left, right: getattr(builder, instruction)(left, right))

    def implement(left: Any, right: Any) -> Any:
        return apply(left, right)

    @overload(python_operator)
    def resolve(left: Any, right: Any) -> Any:
        return implement if _lanes in (left, right) else None


for _operator, _instruction in (
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.isub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _overload_operator(_operator, _instruction)

broadcast = _unary(lambda builder, value: value)
absolute = _unary(_llvm("fabs"))
root = _unary(_llvm("sqrt"))
truncate = _unary(
    lambda builder, value: builder.sitofp(builder.fptosi(value, ir.VectorType(_INT, _ALL)), _VECTOR)
)
# Both give their second argument when the first is NaN, so a clamp always ends inside its bounds.
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _pointers(builder: Any, addresses: Any, kind: Any) -> list[Any]:
    return [builder.inttoptr(builder.extract_value(addresses, fit), kind.as_pointer()) for fit in range(2)]


def _loader(count: int) -> Any:
    part = ir.VectorType(_FLOAT, count)

    @intrinsic
    def apply(_: Any, addresses: Any, offset: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            places = (
                builder.gep(start, [arguments[1]]) for start in _pointers(builder, arguments[0], _FLOAT)
            )
            one, other = (
                builder.load(builder.bitcast(at, part.as_pointer()), align=4, typ=part) for at in places
            )
            return _shuffle(
                builder, one, other, [lane // WIDTH * count + lane % count for lane in range(_ALL)]
            )

        return _lanes(addresses, types.intp), generate

    return apply


#: From an offset after the address of each fit: eight float32 values, or one eight times.
load, repeat = _loader(WIDTH), _loader(1)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """In each lane, the sum of the lanes of its fit, always in the same order."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for step in (4, 2, 1):
            vector = builder.fadd(vector, _shuffle(builder, vector, vector, [n ^ step for n in range(_ALL)]))
        return vector

    return _lanes(value), generate


@intrinsic
def of_fit(_: Any, value: Any, fit: Any) -> Any:
    """The first lane of fit 0 or 1."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], builder.mul(arguments[1], arguments[1].type(WIDTH)))

    return types.float32(value, types.intp), generate


@intrinsic
def look_up(_: Any, fields: Any, tables: Any, cell: Any) -> Any:
    """For each lane, the four floats of the table's row whose number is in that ``cell`` of the field.

    Each fit has the address of uint8 values in ``fields``, and of float32 values in ``tables``. ``cell`` is
    rounded towards zero and must lie inside the field. Returns the four columns as lanes. Loading whole rows
    and transposing them is quicker than a gather instruction for each column.
    """
    result = types.UniTuple(_lanes, 4)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers, rows = (
            _pointers(builder, arguments[0], ir.IntType(8)),
            _pointers(builder, arguments[1], _QUAD),
        )
        cells = builder.fptosi(arguments[2], ir.VectorType(_INT, _ALL))
        # Reading the lanes from memory is quicker than from a register. Atomic loads keep LLVM to that.
        spilled = cgutils.alloca_once(builder, cells.type)
        builder.store(cells, spilled)
        quads, first = [], builder.bitcast(spilled, _INT.as_pointer())
        for lane in range(_ALL):
            at = builder.zext(
                builder.load_atomic(builder.gep(first, [_INT(lane)]), "monotonic", 4), ir.IntType(64)
            )
            number = builder.zext(builder.load(builder.gep(numbers[lane // WIDTH], [at])), ir.IntType(64))
            quads.append(builder.load(builder.gep(rows[lane // WIDTH], [number]), align=4, typ=_QUAD))

        def joined(one: Any, other: Any) -> Any:
            return _shuffle(builder, one, other, list(range(2 * one.type.count)))

        def mixed(one: Any, other: Any, *order: int) -> Any:
            return _shuffle(builder, one, other, [quad + n for quad in range(0, _ALL, 4) for n in order])

        a, b, c, d = (joined(joined(*quads[k:WIDTH:4]), joined(*quads[WIDTH + k :: 4])) for k in range(4))
        columns = []
        for n in 0, 2:
            upper, lower = (mixed(*two, n, _ALL + n, n + 1, _ALL + n + 1) for two in ((a, b), (c, d)))
            columns += [mixed(upper, lower, m, m + 1, _ALL + m, _ALL + m + 1) for m in (0, 2)]
        return context.make_tuple(builder, result, columns)

    return result(fields, tables, cell), generate
