"""Teaches numba the records and tables of `records`, through its interface for extensions.

Compiled code handles each of them as one pointer, so a call copies nothing and counts no references, as it
would for NumPy's arrays. Indices are not checked, and may not be negative. Parts of that interface are not documented,
which is why pyproject.toml allows only one minor version of numba.
"""

import operator
from functools import cache
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import extending, types
from numba.core.typeconv.castgraph import Conversion
from numba.core.typing.templates import AttributeTemplate

from ringcode_engine.solvers.compiled.records import HEADER, Record, fields_of, is_table, layout_of

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)


class _Pointer(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(name=repr(kind))


class _RecordPointer(_Pointer):
    def can_convert_to(self, context: Any, other: Any) -> Any:
        """A record begins with the fields of its base class, so it can stand in for one."""
        return Conversion.safe if isinstance(other, _RecordPointer) and issubclass(self.kind, other.kind) else None


class _TablePointer(_Pointer):
    pass


@cache
def numba_type(kind: Any) -> Any:
    """Whole numbers of every width are read as 64 bits, so that each function is compiled once."""
    if kind is None:
        return types.none
    if get_origin(kind) is tuple:
        return types.Tuple(list(map(numba_type, get_args(kind))))
    if is_table(kind):
        return _TablePointer(kind)
    if get_origin(kind) is None and issubclass(kind, Record | tuple):
        return _RecordPointer(kind)
    return {"i": types.int64, "f": types.float64, "b": types.boolean}[layout_of(kind).kind]


extending.register_model(_RecordPointer)(extending.models.OpaqueModel)
extending.register_model(_TablePointer)(extending.models.OpaqueModel)
extending.lower_cast(_RecordPointer, _RecordPointer)(lambda context, builder, own, base, pointer: pointer)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _RecordPointer

    def generic_resolve(self, record: Any, name: str) -> Any:  # type: ignore[override]
        return numba_type(fields_of(record.kind)[name]) if name in fields_of(record.kind) else None


@extending.infer_getattr
class _ColumnsType(AttributeTemplate):
    key = _TablePointer

    def resolve_columns(self, table: Any) -> Any:
        return types.int64


@extending.lower_getattr(_TablePointer, "columns")
def _columns(context: Any, builder: Any, table: Any, pointer: Any) -> Any:
    return _header(builder, pointer, "columns")


@extending.lower_getattr_generic(_RecordPointer)
def _get_field(context: Any, builder: Any, record: Any, pointer: Any, name: str) -> Any:
    return _load(builder, _field_address(builder, record, pointer, name), fields_of(record.kind)[name], name)


@extending.lower_setattr_generic(_RecordPointer)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind = fields_of(signature.args[0].kind)[name]
    value = context.cast(builder, arguments[1], signature.args[1], numba_type(kind))
    _store(builder, _field_address(builder, signature.args[0], arguments[0], name), kind, name, value)


@extending.type_callable(operator.getitem)
def _cell_type(context: Any) -> Any:
    return lambda table, index: numba_type(get_args(table.kind)[0]) if isinstance(table, _TablePointer) else None


@extending.type_callable(operator.setitem)
def _assignment_type(context: Any) -> Any:
    return lambda table, index, value: types.none if isinstance(table, _TablePointer) else None


@extending.type_callable(len)
def _length_type(context: Any) -> Any:
    return lambda table: types.int64 if isinstance(table, _TablePointer) else None


@extending.lower_builtin(operator.getitem, _TablePointer, types.Any)
def _get_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _cell_address(context, builder, signature, arguments)
    return _load(builder, address, get_args(signature.args[0].kind)[0], "cell")


@extending.lower_builtin(operator.setitem, _TablePointer, types.Any, types.Any)
def _set_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = get_args(signature.args[0].kind)[0]
    value = context.cast(builder, arguments[2], signature.args[2], numba_type(kind))
    _store(builder, _cell_address(context, builder, signature, arguments), kind, "cell", value)
    return context.get_dummy_value()


@extending.lower_builtin(len, _TablePointer)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _header(builder, arguments[0], "rows")


def _offset(layout: Any, name: str) -> int:
    return int(layout.fields[name][1])


def _field_address(builder: Any, record: Any, pointer: Any, name: str) -> Any:
    return builder.gep(pointer, [_WORD(_offset(layout_of(record.kind), name))], inbounds=True)


def _cell_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (table, index), (table_type, index_type) = arguments[:2], signature.args[:2]
    if isinstance(index_type, types.BaseTuple):
        index = context.cast(builder, index, index_type, types.UniTuple(types.int64, 2))
        row, column = (builder.extract_value(index, place) for place in range(2))
        index = builder.add(builder.mul(row, _header(builder, table, "columns")), column)
    else:
        index = context.cast(builder, index, index_type, types.int64)
    offset = builder.mul(index, _WORD(layout_of(get_args(table_type.kind)[0]).itemsize))
    return builder.gep(_header(builder, table, "address"), [offset], inbounds=True)


def _header(builder: Any, table: Any, name: str) -> Any:
    address = builder.gep(table, [_WORD(_offset(HEADER, name))], inbounds=True)
    value = builder.load(builder.bitcast(address, (_BYTE.as_pointer() if name == "address" else _WORD).as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _load(builder: Any, address: Any, kind: Any, name: str) -> Any:
    if isinstance(numba_type(kind), _Pointer):
        return address
    value = _label(builder, builder.load(builder.bitcast(address, _stored_as(kind).as_pointer())), name)
    if kind is bool:
        return builder.icmp_unsigned("!=", value, _BYTE(0))
    return value if kind is float else builder.sext(value, _WORD)


def _store(builder: Any, address: Any, kind: Any, name: str, value: Any) -> None:
    if kind is not float:
        value = (builder.zext if kind is bool else builder.trunc)(value, _stored_as(kind))
    _label(builder, builder.store(value, builder.bitcast(address, _stored_as(kind).as_pointer())), name)


def _stored_as(kind: Any) -> Any:
    return ir.DoubleType() if kind is float else ir.IntType(8 * layout_of(kind).itemsize)


def _label(builder: Any, access: Any, name: str) -> Any:
    """Tell the optimiser that fields with different names never overlap (type-based alias analysis)."""
    module = builder.module
    field = module.add_metadata([name, module.add_metadata(["ringcode"]), _WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([field, field, _WORD(0)]))
    return access
