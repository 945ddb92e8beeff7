"""Single instructions on 64-bit words: bit sets, capped sums and atomics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from .addresses import WORD, address_as, advanced, any_address, element_address, element_type
from .memory import Pointer

INT64_MAX = 2**63 - 1


def cpu_has(feature: str) -> bool:
    """Whether numba compiles for a processor with this LLVM feature; NUMBA_CPU_NAME=generic has none."""
    return f"+{feature}" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")


def is_arm() -> bool:
    return cpu_target.target_context.codegen().magic_tuple()[0].startswith(("aarch64", "arm64"))


def extracts_quickly() -> bool:
    """AMD's processors, which alone have SSE4a, ran pext as microcode until Zen 3, which also brought them VAES."""
    return cpu_has("bmi2") and (cpu_has("vaes") or not cpu_has("sse4a"))


def call_llvm(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def instruction(
    result: types.Type | type[Pointer], *operands: types.Type | type[Pointer], floats: bool = False
) -> Callable[[Any], Any]:
    """Declare an intrinsic from a function that emits LLVM.

    `Pointer` accepts an array of any integers, or with `floats` of any numbers. As the result it stands for the first
    operand's type.
    """

    def declare(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value = emit(builder, *args)
            return context.get_dummy_value() if value is None else value

        def resolve(*given: Any) -> Any:
            pairs = list(zip(operands, given, strict=True))
            if not floats and any(kind is Pointer and getattr(array, "number", _INT) != _INT for kind, array in pairs):
                raise TypingError(f"{emit.__name__} takes arrays of integers, not of floats")
            kind: Any = given[0] if result is Pointer else result
            return kind(*(actual if wanted is Pointer else wanted for wanted, actual in pairs)), generate

        typers: dict[int, Any] = {
            0: lambda context: resolve(),
            1: lambda context, a: resolve(a),
            2: lambda context, a, b: resolve(a, b),
            3: lambda context, a, b, c: resolve(a, b, c),
            4: lambda context, a, b, c, d: resolve(a, b, c, d),
            5: lambda context, a, b, c, d, e: resolve(a, b, c, d, e),
        }
        typer = typers[len(operands)]
        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)

    return declare


_INT = types.int64


@instruction(_INT, _INT)
def popcount(builder: Any, word: Any) -> Any:
    """The number of members of a set."""
    return builder.ctpop(word)


@instruction(_INT, _INT)
def lowest(builder: Any, word: Any) -> Any:
    """The smallest member of a set that is not empty."""
    return builder.cttz(word, cgutils.true_bit)


@instruction(_INT, _INT)
def highest(builder: Any, word: Any) -> Any:
    """The largest member of a set that is not empty."""
    return builder.xor(builder.ctlz(word, cgutils.true_bit), WORD(63))


@instruction(_INT, _INT)
def without_lowest(builder: Any, word: Any) -> Any:
    return builder.and_(word, builder.sub(word, WORD(1)))


@instruction(_INT, _INT)
def bit(builder: Any, index: Any) -> Any:
    """The word that holds only `index`, taken modulo 64."""
    return builder.shl(WORD(1), builder.and_(index, WORD(63)))


@instruction(_INT, _INT)
def first_bits(builder: Any, count: Any) -> Any:
    """The set of the `count` smallest members; all of them from 64 on."""
    some = builder.not_(builder.shl(WORD(-1), count))
    return builder.select(builder.icmp_signed(">=", count, WORD(64)), WORD(-1), some)


@instruction(_INT, _INT, _INT)
def shift_down(builder: Any, word: Any, places: Any) -> Any:
    """A right shift that brings in zeros."""
    return builder.lshr(word, places)


@instruction(_INT, _INT, _INT)
def extract(builder: Any, word: Any, mask: Any) -> Any:
    """The bits of `word` that `mask` selects, moved next to each other."""
    if extracts_quickly():
        return call_llvm(builder, "llvm.x86.bmi.pext.64", WORD, word, mask)
    # Six moves, by 1, 2, 4, ... places. They depend on the mask alone, so LLVM lifts their masks out of loops.
    word = builder.and_(word, mask)
    gaps = builder.shl(builder.not_(mask), WORD(1))
    for step in range(6):
        odd = gaps
        for span in range(6):
            odd = builder.xor(odd, builder.shl(odd, WORD(1 << span)))
        moving = builder.and_(odd, mask)
        mask = builder.or_(builder.xor(mask, moving), builder.lshr(moving, WORD(1 << step)))
        moved = builder.and_(word, moving)
        word = builder.or_(builder.xor(word, moved), builder.lshr(moved, WORD(1 << step)))
        gaps = builder.and_(gaps, builder.not_(odd))
    return word


@instruction(_INT, _INT, _INT)
def add_capped(builder: Any, left: Any, right: Any) -> Any:
    """A sum that sticks at INT64_MAX instead of wrapping."""
    return call_llvm(builder, "llvm.sadd.sat.i64", WORD, left, right)


@instruction(_INT, _INT, _INT)
def multiply_capped(builder: Any, left: Any, right: Any) -> Any:
    """The product of two counts, which sticks at INT64_MAX."""
    product = builder.smul_with_overflow(left, right)
    return builder.select(builder.extract_value(product, 1), WORD(INT64_MAX), builder.extract_value(product, 0))


@instruction(_INT, _INT, _INT)
def either(builder: Any, first: Any, second: Any) -> Any:
    """``first or second``, which LLVM may not turn into a branch."""
    result = builder.select(builder.icmp_unsigned("!=", first, WORD(0)), first, second)
    result.set_metadata("unpredictable", builder.module.add_metadata([]))
    return result


@instruction(_INT, types.float64)
def float_bits(builder: Any, number: Any) -> Any:
    """A float as the word that stores it."""
    return builder.bitcast(number, WORD)


@instruction(_INT, _INT, _INT)
def larger(builder: Any, left: Any, right: Any) -> Any:
    """`max` of two integers; the built-in takes far longer to compile."""
    return call_llvm(builder, "llvm.smax.i64", WORD, left, right)


@instruction(_INT, _INT, _INT)
def smaller(builder: Any, left: Any, right: Any) -> Any:
    return call_llvm(builder, "llvm.smin.i64", WORD, left, right)


def _atomic(builder: Any, operation: str, array: Any, index: Any, value: Any) -> Any:
    address = element_address(builder, array, index)
    old = builder.atomic_rmw(operation, address, builder.trunc(value, element_type(array)), "monotonic")
    return builder.zext(old, WORD)


@instruction(_INT, Pointer, _INT, _INT)
def atomic_add(builder: Any, array: Any, index: Any, amount: Any) -> Any:
    """Add to an element and return what it held, read as unsigned."""
    return _atomic(builder, "add", array, index, amount)


@instruction(_INT, Pointer, _INT, _INT)
def atomic_swap(builder: Any, array: Any, index: Any, value: Any) -> Any:
    return _atomic(builder, "xchg", array, index, value)


@instruction(_INT, Pointer, _INT, _INT)
def atomic_max(builder: Any, array: Any, index: Any, value: Any) -> Any:
    return _atomic(builder, "max", array, index, value)


@instruction(_INT, Pointer, _INT)
def atomic_load(builder: Any, array: Any, index: Any) -> Any:
    """Read an int64 that another thread writes; never lifted out of a loop."""
    return builder.load_atomic(element_address(builder, array, index), "monotonic", 8)


@instruction(types.none, Pointer, _INT)
def clear(builder: Any, array: Any, count: Any) -> None:
    """Zero the first `count` elements."""
    n_bytes = builder.mul(count, WORD(element_type(array).width // 8))
    cgutils.memset(builder, element_address(builder, array, WORD(0), n_bytes), n_bytes, 0)


def _prefetch(builder: Any, array: Any, index: Any, to_write: bool) -> None:
    address = builder.bitcast(any_address(builder, array, index), cgutils.voidptr_t)
    call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), address, *map(cgutils.int32_t, (int(to_write), 3, 1)))


@instruction(types.none, Pointer, _INT, floats=True)
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Ask for an element's cache line; harmless at any address."""
    _prefetch(builder, array, index, False)


@instruction(types.none, Pointer, _INT)
def prefetch_to_write(builder: Any, array: Any, index: Any) -> None:
    """The same, and take the line from the other cores, which an atomic addition would wait for."""
    _prefetch(builder, array, index, True)


@instruction(Pointer, Pointer)
def aligned_from(builder: Any, words: Any) -> Any:
    """The same array of words from the next cache line on, which skips up to seven."""
    address = builder.ptrtoint(any_address(builder, words, WORD(0)), WORD)
    return advanced(builder, words, builder.and_(builder.lshr(builder.neg(address), WORD(3)), WORD(7)))


@instruction(_INT, _INT)
def scramble(builder: Any, word: Any) -> Any:
    """A one-to-one hash, with SplitMix64's constants."""
    for places, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        word = builder.mul(builder.xor(word, builder.lshr(word, WORD(places))), WORD(factor))
    return word


@instruction(_INT, _INT)
def words_for(builder: Any, size: Any) -> Any:
    """The words in a set of up to `size` members."""
    return builder.lshr(builder.add(size, WORD(63)), WORD(6))


@instruction(_INT, _INT)
def stride(builder: Any, words: Any) -> Any:
    """The room for one word of every row of a bit matrix, and for a vector read past the last row."""
    return builder.add(builder.shl(words, WORD(6)), WORD(8))


@instruction(types.none, Pointer, _INT, _INT)
def store_word(builder: Any, array: Any, index: Any, word: Any) -> None:
    """Write eight bytes, lowest first, at any place in an array of bytes."""
    builder.store(word, address_as(builder, array, index, WORD), align=1)
