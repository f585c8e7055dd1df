"""Named tuples that compiled code passes by reference.

Numba passes a tuple as all its numbers, seven for each array, and takes it apart and together again at every call.
With a shop's 170 numbers, that is most of the code that it has to compile. Here a kernel sees one pointer, through
which it can only read. This uses Numba's low-level extension API, and so only the releases that versions.py lists.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.types.containers import NamedTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

from lsjsp.solvers.core.compiled.versions import IS_TRIED_RELEASE

_T = TypeVar("_T", bound=type)


class Reference(types.Type):
    """Numba's type for a pointer to a named tuple."""

    def __init__(self, kind: type, members: tuple[Any, ...]) -> None:
        self.target = NamedTuple(members, kind)
        super().__init__(f"{kind.__module__}.{kind.__name__}")

    @property
    def key(self) -> Any:
        """What Numba compares to tell two types apart."""
        return self.target


def by_reference(kind: _T) -> _T:
    """Decorate a named tuple that kernels neither make nor return."""

    if not IS_TRIED_RELEASE:
        return kind

    @typeof_impl.register(kind)
    def _(value: tuple[Any, ...], context: Any) -> Reference:
        return Reference(kind, tuple(typeof_impl(member, context) for member in value))

    return kind


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@unbox(Reference)
def _unbox(kind: Reference, given: Any, context: Any) -> Any:
    """Copy the tuple onto the stack of the call from Python, and return a pointer to that."""
    native = context.unbox(kind.target, given)
    place = context.builder.bitcast(cgutils.alloca_once_value(context.builder, native.value), cgutils.voidptr_t)
    return NativeValue(place, native.is_error, native.cleanup)


@infer_getattr
class _Members(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _member(context: Any, builder: Any, kind: Reference, value: Any, name: str) -> Any:
    whole = builder.bitcast(value, context.get_value_type(kind.target).as_pointer())
    member = builder.load(cgutils.gep_inbounds(builder, whole, 0, kind.target.fields.index(name)))
    member.set_metadata("invariant.load", builder.module.add_metadata([]))
    return member
