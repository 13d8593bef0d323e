"""SIMD vectors of single-precision numbers for kernels, on any processor that LLVM knows.

A vector stays in registers, and takes + - * with a vector or a number on its right. `at` counts
an array's elements from its first, whatever its shape, and nothing checks it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from itemfair._models.kernels.numba_internals import get_or_insert_function

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_instruction: Any = intrinsic
_sized_instruction: Any = intrinsic(prefer_literal=True)  # `lanes` must be a constant


class Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector{lanes}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(_FLOAT, kind.lanes))


class _Code:
    """LLVM's builder, and the arguments of the call that is being compiled."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.kinds, self.result = signature.args, signature.return_type

    def address(self) -> Any:
        """Of the element that the first two arguments name."""
        array = self.context.make_array(self.kinds[0])(self.context, self.builder, self.values[0])
        at = self.context.cast(self.builder, self.values[1], self.kinds[1], types.intp)
        return self.builder.gep(array.data, [at], inbounds=True)

    def pointer_to(self, kind: Any) -> Any:
        return self.builder.bitcast(self.address(), kind.as_pointer())

    def vector(self, which: int) -> Any:
        """An argument as a vector: a number fills every lane."""
        if isinstance(self.kinds[which], Vector):
            return self.values[which]
        value = self.context.cast(
            self.builder, self.values[which], self.kinds[which], types.float32
        )
        single = self.builder.insert_element(ir.VectorType(_FLOAT, 1)(None), value, _INT(0))
        return self.lanes_of(single, [0] * self.result.lanes)

    def lanes_of(self, vector: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(lanes))(lanes))

    def call(self, name: str) -> Any:
        """One of LLVM's own functions, on all the arguments."""
        vectors = [self.vector(which) for which in range(len(self.values))]
        kind = ir.FunctionType(vectors[0].type, [vector.type for vector in vectors])
        name = f"llvm.{name}.v{self.result.lanes}f32"
        return self.builder.call(get_or_insert_function(self.builder.module, kind, name), vectors)


def _emitting(signature: Any, emit: Callable[[_Code], Any]) -> tuple[Any, Any]:
    return signature, lambda *given: emit(_Code(*given))


def _arithmetic(operators: tuple[Any, Any], instruction: str) -> None:
    def emit(*given: Any) -> Any:
        code = _Code(*given)
        return getattr(code.builder, instruction)(code.vector(0), code.vector(1))

    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) else None

    for function in operators:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, Vector, types.Any)(emit)


_arithmetic((operator.add, operator.iadd), "fadd")
_arithmetic((operator.sub, operator.isub), "fsub")
_arithmetic((operator.mul, operator.imul), "fmul")


@_sized_instruction
def filled(_: Any, value: Any, lanes: Any) -> Any:
    return _emitting(Vector(lanes.literal_value)(value, lanes), lambda code: code.vector(0))


@_sized_instruction
def load(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """From an array of float32, or of booleans, which become 0 and 1."""
    floats = ir.VectorType(_FLOAT, lanes.literal_value)

    def emit(code: _Code) -> Any:
        if array.dtype == types.float32:
            return code.builder.load(code.pointer_to(floats), align=4)
        flags = code.pointer_to(ir.VectorType(ir.IntType(8), floats.count))
        return code.builder.uitofp(code.builder.load(flags, align=1), floats)

    if array.dtype not in (types.float32, types.boolean):
        return None
    return _emitting(Vector(floats.count)(array, at, lanes), emit)


@_instruction
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(code: _Code) -> None:
        code.builder.store(code.values[2], code.pointer_to(code.values[2].type), align=4)

    return _emitting(types.none(array, at, vector), emit) if array.dtype == types.float32 else None


@_instruction
def element(_: Any, array: Any, at: Any) -> Any:
    """array.flat[at], without the test for a negative index."""
    return _emitting(array.dtype(array, at), lambda code: code.builder.load(code.address()))


@_instruction
def lane(_: Any, vector: Any, which: Any) -> Any:
    return _emitting(
        types.float32(vector, which), lambda code: code.builder.extract_element(*code.values)
    )


@_instruction
def prefetch(_: Any, array: Any, at: Any) -> Any:
    def emit(code: _Code) -> None:
        pointer = code.pointer_to(ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, _INT, _INT, _INT])
        function = get_or_insert_function(code.builder.module, kind, "llvm.prefetch.p0")
        code.builder.call(function, [pointer, _INT(0), _INT(3), _INT(1)])  # read, keep, data

    return _emitting(types.none(array, at), emit)


@_instruction
def multiply_add(_: Any, vector: Any, factor: Any, term: Any) -> Any:
    return _emitting(vector(vector, factor, term), lambda code: code.call("fmuladd"))


@_instruction
def if_positive(_: Any, vector: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane. NaN counts as positive, so that a ReLU passes it on."""

    def emit(code: _Code) -> Any:
        is_positive = code.builder.fcmp_unordered(">", code.values[0], code.values[0].type(None))
        return code.builder.select(is_positive, code.vector(1), code.vector(2))

    return _emitting(vector(vector, then, otherwise), emit)


@_instruction
def as_exponent(_: Any, vector: Any) -> Any:
    """The numbers whose exponent fields are each lane's lowest eight bits, below a clear ninth."""

    def emit(code: _Code) -> Any:
        whole = ir.VectorType(_INT, vector.lanes)
        bits = code.builder.bitcast(code.values[0], whole)
        shifted = code.builder.shl(bits, whole([23] * vector.lanes))
        return code.builder.bitcast(shifted, code.values[0].type)

    return _emitting(vector(vector), emit)


@_instruction
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, half onto half."""

    def emit(code: _Code) -> Any:
        sums = code.values[0]
        while half := sums.type.count // 2:
            low, high = (code.lanes_of(sums, list(range(at, at + half))) for at in (0, half))
            sums = code.builder.fadd(low, high)
        return code.builder.extract_element(sums, _INT(0))

    return _emitting(types.float32(vector), emit)
