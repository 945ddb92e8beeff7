"""How a kernel reaches an array's element, and the checked mode, in which it cannot reach beyond the array.

Normally an array is one address. With ``KCLIQUE_CHECKED=1`` it carries the addresses of its first byte and of the
one after its last, which every slice of it inherits, and an access outside them raises `IndexError`. All loads and
stores get their address from `element_address`, so none escapes the check.
"""

from __future__ import annotations

import ctypes
import os
from typing import Any

from llvmlite import ir
from numba.core.registry import cpu_target

CHECKED = os.environ.get("KCLIQUE_CHECKED", "") not in ("", "0")
ARRAY_WORDS = 3 if CHECKED else 1

WORD = ir.IntType(64)


def array_type(bits: int) -> Any:
    pointer = ir.IntType(bits).as_pointer()
    return ir.LiteralStructType([pointer, WORD, WORD]) if CHECKED else pointer


_AFTER_HEADERS = ctypes.cast(object.__basicsize__, ctypes.POINTER(ctypes.c_size_t))
_POINTER_BYTES = ctypes.sizeof(ctypes.c_size_t)


def start_of(array: Any) -> int:
    """``array.ctypes.data``, ten times as quickly. In NumPy's ABI it is the field after the object's header."""
    return _AFTER_HEADERS[id(array) // _POINTER_BYTES]


def array_words(array: Any) -> tuple[int, int, int]:
    """The numbers that stand for a NumPy array in the checked mode."""
    return start_of(array), start_of(array), start_of(array) + array.nbytes


def array_from_words(builder: Any, kind: Any, words: list[Any]) -> Any:
    if not CHECKED:
        return builder.inttoptr(words[0], kind)
    array = kind(None)
    for place, value in enumerate([builder.inttoptr(words[0], kind.elements[0]), *words[1:]]):
        array = builder.insert_value(array, value, place)
    return array


def element_type(array: Any) -> Any:
    return (array.type.elements[0] if CHECKED else array.type).pointee


def any_address(builder: Any, array: Any, index: Any) -> Any:
    """The address of an element that may not exist, and so must not be read or written."""
    return builder.gep(builder.extract_value(array, 0) if CHECKED else array, [index])


def advanced(builder: Any, array: Any, index: Any) -> Any:
    """The array from `index` on."""
    address = any_address(builder, array, index)
    return builder.insert_value(array, address, 0) if CHECKED else address


def element_address(builder: Any, array: Any, index: Any, n_bytes: Any = None) -> Any:
    """The address of an element, for an access to it alone or to `n_bytes` from there on."""
    if not CHECKED:
        return builder.gep(array, [index], inbounds=n_bytes is None)
    n_bytes = WORD(element_type(array).width // 8) if n_bytes is None else n_bytes
    address = any_address(builder, array, index)
    first = builder.ptrtoint(address, WORD)
    before = builder.icmp_signed("<", first, builder.extract_value(array, 1))
    beyond = builder.icmp_signed(">", builder.add(first, n_bytes), builder.extract_value(array, 2))
    with builder.if_then(builder.or_(before, beyond), likely=False):
        message = f"the kernel {builder.module.name.split('$')[0]} reached outside an array of {element_type(array)}"
        cpu_target.target_context.call_conv.return_user_exc(builder, IndexError, (message,))
    return address


def address_as(builder: Any, array: Any, index: Any, kind: Any) -> Any:
    """The address of a wider value, an integer or a vector of them, that starts at an element."""
    bits = kind.count * kind.element.width if isinstance(kind, ir.VectorType) else kind.width
    return builder.bitcast(element_address(builder, array, index, WORD(bits // 8)), kind.as_pointer())
