"""Pointers and structs: how kernels see NumPy arrays and shared state."""

from __future__ import annotations

import inspect
import operator
import typing
from collections.abc import Callable
from typing import Any, ClassVar, dataclass_transform

import numpy as np
import numpy.typing as npt
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing import templates
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

from .addresses import (
    ARRAY_WORDS,
    CHECKED,
    WORD,
    advanced,
    array_from_words,
    array_type,
    array_words,
    element_address,
    start_of,
)

I64 = npt.NDArray[np.int64]
I32 = npt.NDArray[np.int32]
U32 = npt.NDArray[np.uint32]
U16 = npt.NDArray[np.uint16]
U8 = npt.NDArray[np.uint8]
F64 = npt.NDArray[np.float64]
F32 = npt.NDArray[np.float32]
_ELEMENTS = {I64: "int64", I32: "int32", U32: "uint32", U16: "uint16", U8: "uint8", F64: "float64", F32: "float32"}

_FLOATS = {32: ir.FloatType(), 64: ir.DoubleType()}
_CACHE_LINE_WORDS = 8


class Pointer(types.Type):
    """An array without a length. ``p[i]`` reads or writes an int64 or a float64, and ``p[i:]`` is further on."""

    def __init__(self, element: str) -> None:
        self.element, self.dtype = element, np.dtype(element)
        self.bits = 8 * self.dtype.itemsize
        self.number = types.float64 if self.dtype.kind == "f" else types.int64
        super().__init__(f"{element}_pointer")

    def widen(self, builder: Any, value: Any) -> Any:
        """From an element's bits, which LLVM sees as an integer whatever they mean."""
        if self.number == types.float64:
            number = builder.bitcast(value, _FLOATS[self.bits])
            return number if self.bits == 64 else builder.fpext(number, _FLOATS[64])
        if self.bits == 64:
            return value
        return (builder.zext if self.element.startswith("u") else builder.sext)(value, WORD)

    def narrow(self, builder: Any, value: Any) -> Any:
        if self.number == types.float64:
            number = value if self.bits == 64 else builder.fptrunc(value, _FLOATS[self.bits])
            return builder.bitcast(number, ir.IntType(self.bits))
        return value if self.bits == 64 else builder.trunc(value, ir.IntType(self.bits))


class StructType(types.Type):
    """The address of a row of fields, `ARRAY_WORDS` words apart."""

    def __init__(self, name: str, fields: dict[str, types.Type]) -> None:
        self.fields = fields
        super().__init__(name)


def numba_type(annotation: Any) -> Any:
    """The type that kernels use for a Python annotation."""
    if annotation in _ELEMENTS:
        return Pointer(_ELEMENTS[annotation])
    if typing.get_origin(annotation) is tuple:
        return types.Tuple([numba_type(part) for part in typing.get_args(annotation)])
    if hasattr(annotation, "_type"):  # a struct or a vector
        return annotation._type
    return {int: types.int64, float: types.float64, bool: types.int64, type(None): types.none}[annotation]


def _whole(value: Any) -> int:
    """Unlike `int`, it refuses a float."""
    return int(value) if type(value) is np.bool_ else operator.index(value)


def _bits_of(value: float) -> int:
    return np.float64(float(value)).view(np.int64).item()


def converter_for(expected: types.Type) -> Callable[[Any], Any]:
    """Gives what stands for a Python value in a kernel: the number itself, an address, or a checked array's three."""
    if not isinstance(expected, Pointer):
        return struct_address if isinstance(expected, StructType) else float if expected == types.float64 else _whole
    dtype, locate = expected.dtype, array_words if CHECKED else start_of

    def convert(array: Any) -> Any:
        if not (
            isinstance(array, np.ndarray)
            and (array.dtype is dtype or array.dtype == dtype)
            and array.flags.c_contiguous
        ):
            raise TypeError(f"expected a contiguous {dtype} array, got {getattr(array, 'dtype', type(array))}")
        return locate(array)

    return convert


@dataclass_transform(kw_only_default=True)
class Struct:
    """State shared by Python and kernels. Subclasses declare integers, floats, arrays and other structs as fields.

    An instance keeps its arrays alive. Kernels may assign to the numbers, and Python sees that.
    """

    _type: ClassVar[StructType]
    _places: ClassVar[dict[str, tuple[int | slice, Callable[[Any], Any]]]]  # of each field, with its converter
    _defaults: ClassVar[dict[str, Any]]
    _template: ClassVar[I64]  # the words of the defaults

    def __init_subclass__(cls) -> None:
        hints = inspect.get_annotations(cls, eval_str=True)
        fields = {name: numba_type(hint) for name, hint in hints.items()}
        cls._type = StructType(f"{cls.__module__}.{cls.__name__}".replace(".", "_"), fields)
        cls._defaults, cls._places = {name: getattr(cls, name) for name in fields if hasattr(cls, name)}, {}
        # The spare cache line keeps two threads' structs from sharing one.
        cls._template = np.zeros(len(fields) * ARRAY_WORDS + _CACHE_LINE_WORDS, np.int64)
        for number, (name, expected) in enumerate(fields.items()):
            index, convert = number * ARRAY_WORDS, _bits_of if expected == types.float64 else converter_for(expected)
            place = slice(index, index + ARRAY_WORDS) if CHECKED else index
            cls._places[name] = place, convert
            if name in cls._defaults:
                cls._template[place] = convert(cls._defaults[name])
            setattr(cls, name, _field(name, index, expected))

    def __init__(self, **values: Any) -> None:
        self._referents, places = self._defaults | values, self._places
        if self._referents.keys() != places.keys():
            raise TypeError(f"{type(self).__name__} got wrong fields: {self._referents.keys() ^ places.keys()}")
        self._words = words = self._template.copy()
        self._address = start_of(words)
        for name, value in values.items():
            place, convert = places[name]
            words[place] = convert(value)


def struct_address(struct: Struct) -> int:
    """Also for `call_entry`, where the caller does not know the struct's class."""
    return struct._address


def _field(name: str, index: int, kind: types.Type) -> property:
    getters: dict[types.Type, Callable[[Struct], Any]] = {
        types.int64: lambda self: self._words.item(index),
        types.float64: lambda self: self._words.view(np.float64).item(index),
    }

    def put(self: Struct, value: Any) -> None:
        place, convert = self._places[name]
        self._words[place], self._referents[name] = convert(value), value

    return property(getters.get(kind, lambda self: self._referents[name]), put)


@register_model(Pointer)
@register_model(StructType)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Pointer | StructType) -> None:
        kind = array_type(numba_type.bits) if isinstance(numba_type, Pointer) else WORD.as_pointer()
        super().__init__(manager, numba_type, kind)


@unbox(StructType)
def _unbox_struct(numba_type: StructType, address: Any, c: Any) -> NativeValue:
    return NativeValue(c.builder.inttoptr(c.pyapi.long_as_longlong(address), WORD.as_pointer()))


@unbox(Pointer)
def _unbox_array(numba_type: Pointer, given: Any, c: Any) -> NativeValue:
    numbers = [c.pyapi.tuple_getitem(given, place) for place in range(ARRAY_WORDS)] if CHECKED else [given]
    words = [c.pyapi.long_as_longlong(number) for number in numbers]
    return NativeValue(array_from_words(c.builder, array_type(numba_type.bits), words))


@templates.infer_global(operator.getitem)
class _GetItem(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        if not isinstance(args[0], Pointer):
            return None
        if isinstance(args[1], types.SliceType):
            return args[0](args[0], types.slice2_type)
        return args[0].number(args[0], types.int64)


@templates.infer_global(operator.setitem)
class _SetItem(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        return types.none(args[0], types.int64, args[0].number) if isinstance(args[0], Pointer) else None


@lower_builtin(operator.getitem, Pointer, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return signature.args[0].widen(builder, builder.load(element_address(builder, args[0], args[1])))


@lower_builtin(operator.getitem, Pointer, types.SliceType)
def _advance(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return advanced(builder, args[0], builder.extract_value(args[1], 0))


@lower_builtin(operator.setitem, Pointer, types.Integer, types.Number)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(signature.args[0].narrow(builder, args[2]), element_address(builder, args[0], args[1]))
    return context.get_dummy_value()


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:  # type: ignore[override]
        return struct.fields.get(name)


def _field_address(context: Any, builder: Any, struct: StructType, base: Any, name: str) -> Any:
    address = builder.gep(base, [WORD(list(struct.fields).index(name) * ARRAY_WORDS)], inbounds=True)
    return builder.bitcast(address, context.get_value_type(struct.fields[name]).as_pointer())


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, struct: StructType, base: Any, name: str) -> Any:
    return builder.load(_field_address(context, builder, struct, base, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, args[1], given, struct.fields[name])
    builder.store(value, _field_address(context, builder, struct, args[0], name))
