"""What is wrong with a request that msgspec has refused. Its own error is only English, so the types are asked."""

from collections.abc import Iterator

from msgspec import inspect

from coach.words import Saying, catalogue, say

_HasLength = inspect.StrType | inspect.ListType | inspect.VarTupleType | inspect.SetType


def problem_with(value: object, kind: type) -> Saying:
    """The first way in which decoded JSON is not a `kind`."""
    request = say("field.request")
    return next(_problems(value, inspect.type_info(kind), request), say("error.unusable", field=request))


def _problems(value: object, kind: inspect.Type, field: Saying) -> Iterator[Saying]:
    match kind:
        case inspect.Metadata():
            yield from _problems(value, kind.type, field)
        case inspect.UnionType():
            firsts = [next(_problems(value, member, field), None) for member in kind.types]
            if all(firsts):
                yield from filter(None, firsts)
        case inspect.StructType() if isinstance(value, dict):
            for member in kind.fields:
                if member.encode_name in value or member.required:
                    yield from _problems(value.get(member.encode_name), member.type, _called(member.name))
        case inspect.IntType() | inspect.FloatType() if isinstance(value, int | float):
            if kind.ge is not None and value < kind.ge:
                yield say("error.at_least", field=field, bound=f"{kind.ge:,.10g}")
            if kind.le is not None and value > kind.le:
                yield say("error.at_most", field=field, bound=f"{kind.le:,.10g}")
        case inspect.StrType() if isinstance(value, str):
            yield from _of_length(len(value), kind, field)
        case inspect.ListType() | inspect.VarTupleType() | inspect.SetType() if isinstance(value, list):
            yield from _of_length(len(value), kind, field)
            for item in value:
                yield from _problems(item, kind.item_type, field)
        case inspect.TupleType() if isinstance(value, list) and len(value) == len(kind.item_types):
            for item, item_type in zip(value, kind.item_types, strict=True):
                yield from _problems(item, item_type, field)
        case inspect.DictType() if isinstance(value, dict):
            for item in value.values():
                yield from _problems(item, kind.value_type, field)
        case inspect.LiteralType() if value in kind.values:
            pass
        case inspect.NoneType() if value is None:
            pass
        case inspect.BoolType() if isinstance(value, bool):
            pass
        case _:
            yield say("error.unusable", field=field)


def _of_length(length: int, kind: _HasLength, field: Saying) -> Iterator[Saying]:
    if kind.min_length is not None and length < kind.min_length:
        yield say("error.too_short", field=field)
    if kind.max_length is not None and length > kind.max_length:
        yield say("error.too_long", field=field)


def _called(name: str) -> Saying:
    key = f"field.{name}"
    return say(key) if key in catalogue("en") else say("field.other", name=name.replace("_", " "))
