"""A Numba type for eight float64 values side by side, which LLVM keeps in vector registers.

Every operation works on each lane alone, by the same instruction, and nothing is reordered. So a
lane's result depends neither on its place nor on its neighbours, which Numba's own vectorizer
does not promise. `+ - * /` and `fma` take lanes or numbers.

Numba's cache watches a kernel's own file only: after editing this one or `_ar_numba.py`, touch all
that import it.
"""

from __future__ import annotations

import operator
from typing import Any, Callable

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8

intrinsic: Any = extending.intrinsic
"""Callers leave out the first argument, which a type checker cannot know."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("bcigauge_lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    """`build(builder, *vectors)` as a Numba code generator that repeats numbers in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, values):
            if kind != _lanes:
                number = context.cast(builder, value, kind, types.float64)
                first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
                value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))
            vectors.append(value)
        return build(builder, *vectors)

    return generate


def _overload(function: Callable[..., Any], build: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda a, b: _lanes if _lanes in (a, b) else None)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(_lowering(build))


_overload(operator.add, ir.IRBuilder.fadd)
_overload(operator.sub, ir.IRBuilder.fsub)
_overload(operator.mul, ir.IRBuilder.fmul)
_overload(operator.truediv, ir.IRBuilder.fdiv)


def _llvm(name: str) -> Callable[..., Any]:
    def build(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, vectors)

    return _lowering(build)


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    return _lanes(number), _lowering(lambda builder, vector: vector)


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, fused where the processor can."""
    return _lanes(a, b, c), _llvm("fmuladd")


@intrinsic
def sqrt(typing: Any, a: Any) -> Any:
    return _lanes(a), _llvm("sqrt")


@intrinsic
def replace_below(typing: Any, a: Any, limit: Any, replacement: Any) -> Any:
    """`replacement` where a < limit, and `a` elsewhere, so that NaN stays NaN."""

    def build(builder: Any, a: Any, limit: Any, replacement: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, limit), replacement, a)

    return _lanes(a, limit, replacement), _lowering(build)


@intrinsic
def lane(typing: Any, a: Any, index: Any) -> Any:
    """The number in one lane."""
    return types.float64(a, index), lambda _, builder, __, values: builder.extract_element(*values)


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


@intrinsic
def lanes_in(typing: Any, scratch: Any, first: Any) -> Any:
    """An unchecked pointer to the lanes of a float64 array, from the `first` aligned ones on.

    Aligning uses up to `LANES` of the array's values.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, size = cgutils.intp_t, 8 * LANES
        address = builder.ptrtoint(_data(context, builder, scratch, values[0]), word)
        aligned = builder.and_(builder.add(address, word(size - 1)), word(-size))
        return builder.gep(builder.inttoptr(aligned, _VECTOR.as_pointer()), [values[1]])

    return types.CPointer(_lanes)(scratch, types.intp), generate


@intrinsic
def numbers_in(typing: Any, array: Any) -> Any:
    """An unchecked pointer to the values of a C-contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _data(context, builder, array, values[0])

    return types.CPointer(array.dtype)(array), generate


@intrinsic
def numbers_at(typing: Any, pointer: Any) -> Any:
    """A pointer to lanes as one to their numbers: lane j of `pointer[i]` is at i * LANES + j."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.DoubleType().as_pointer())

    return types.CPointer(types.float64)(pointer), generate
