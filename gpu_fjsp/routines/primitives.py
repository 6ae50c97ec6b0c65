"""Teaching both of numba's compilers a function whose body is a few LLVM instructions."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

Emit = Callable[..., Any]
"""emit(builder, *values) writes the instructions, and returns the result."""
Definition = tuple[types.Type, Emit] | None
"""The type of the result and how to compute it; None for arguments that do not fit."""

ANY_ARGUMENTS = (types.VarArg(types.Any),)
SHARED_SPACE = 3
"""NVVM's number for the address space of shared memory."""


class LanesType(types.Type):
    """`width` integers, one in each lane. A GPU thread holds only its own, so there it is 1."""

    def __init__(self, bits: int, width: int) -> None:
        self.bits = bits
        self.width = width
        super().__init__(f"Lanes({bits}, {width})")

    @property
    def llvm(self) -> ir.Type:
        element = ir.IntType(self.bits)
        return element if self.width == 1 else ir.VectorType(element, self.width)


class CellsType(types.Type):
    """A pointer to integers. Index i is `i * stride` cells on, and reads as an `item`.

    Into a GPU's shared memory it is an offset of 32 bits. A search holds some thirty, and as
    pointers of 64 bits they would not fit its registers.
    """

    def __init__(
        self, bits: int, is_shared: bool, item: types.Type = types.int64, stride: int = 1
    ) -> None:
        self.bits = bits
        self.is_shared = is_shared
        self.item = item
        self.stride = stride
        super().__init__(f"Cells({bits}, {is_shared}, {item}, {stride})")

    @property
    def llvm(self) -> ir.Type:
        return ir.IntType(32) if self.is_shared else ir.IntType(8).as_pointer()

    def advanced(self, builder: Any, cells: Any, count: Any, bits: int) -> Any:
        """By a 64-bit count of things that have so many bits each."""
        if self.is_shared:
            return builder.add(
                cells, builder.mul(builder.trunc(count, self.llvm), self.llvm(bits // 8))
            )
        return builder.gep(cells, [builder.mul(count, count.type(bits // 8))], inbounds=True)

    def pointer(self, builder: Any, cells: Any, to: ir.Type) -> Any:
        if self.is_shared:
            return builder.inttoptr(cells, to.as_pointer(SHARED_SPACE))
        return builder.bitcast(cells, to.as_pointer())


@register_model(LanesType)
@register_model(CellsType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType | CellsType) -> None:
        super().__init__(manager, kind, kind.llvm)


def primitive(function: Callable[..., Any], *patterns: tuple[Any, ...]) -> Callable[..., Any]:
    """Decorates `define(on_gpu, *argument_types) -> Definition`.

    A function that numba knows already needs `patterns`: the argument types that we answer for.
    """

    def register(define: Callable[..., Definition]) -> Callable[..., Definition]:
        def definition(context: Any, arguments: tuple[Any, ...]) -> Any:
            on_gpu = type(context).__module__.startswith("numba.cuda")
            return define(on_gpu, *map(types.unliteral, arguments))

        @infer_global(function)
        class Typing(AbstractTemplate):
            def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
                if patterns and not any(_fits(arguments, one) for one in patterns):
                    return None
                found = definition(self.context, arguments)
                return found and found[0](*map(types.unliteral, arguments))

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result_type, emit = definition(context, signature.args)
            result = emit(builder, *values)
            if isinstance(result, tuple):
                return context.make_tuple(builder, result_type, result)
            return context.get_dummy_value() if result is None else result

        for pattern in patterns or [ANY_ARGUMENTS]:
            lower_builtin(function, *pattern)(lower)
        return define

    return register


def _fits(arguments: tuple[Any, ...], pattern: tuple[Any, ...]) -> bool:
    return len(arguments) == len(pattern) and all(map(isinstance, arguments, pattern))


def converted(builder: Any, value: Any, source: types.Type, target: types.Type) -> Any:
    """An integer or lanes, resized to the target's bits; a single number goes to every lane."""
    lanes = target if isinstance(target, LanesType) else LanesType(target.bitwidth, 1)
    if isinstance(source, LanesType):
        bits, signed, resized = source.bits, source.bits > 1, lanes.llvm
    else:
        bits, signed, resized = value.type.width, getattr(source, "signed", False), None
    if bits != lanes.bits:
        extend = builder.sext if signed else builder.zext
        resize = builder.trunc if bits > lanes.bits else extend
        value = resize(value, resized or ir.IntType(lanes.bits))
    if value.type == lanes.llvm:
        return value
    first = builder.insert_element(lanes.llvm(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, LanesType(32, lanes.width).llvm(None))
