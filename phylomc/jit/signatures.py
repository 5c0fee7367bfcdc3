"""The types with which each kernel is called, as lines of JSON, so that it can be compiled before it is needed.

`signatures.jsonl` has them all. The tests print any line that it lacks.
"""

import json
from collections.abc import Sequence
from importlib import import_module, resources
from typing import Any

from numba import types


def name_of(thing: Any) -> str:
    return f"{thing.__module__.removeprefix('phylomc.')}.{thing.__name__}"


def named(name: str) -> Any:
    module, _, last = name.rpartition(".")
    return getattr(import_module(f"phylomc.{module}"), last)


def line_of(function: Any, signature: Sequence[Any]) -> str:
    return json.dumps([name_of(function), *map(_described, signature)])


def _described(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return (
            f"{kind.dtype} {kind.ndim} {kind.layout}" + " readonly" * (not kind.mutable) + " odd" * (not kind.aligned)
        )
    if isinstance(kind, types.BaseNamedTuple):
        return {name_of(kind.instance_class): list(map(_described, kind))}
    return list(map(_described, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


def _type_of(description: Any) -> Any:
    if isinstance(description, dict):
        ((name, fields),) = description.items()
        return types.BaseTuple.from_types(list(map(_type_of, fields)), named(name))
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(_type_of, description)))
    if " " not in description:
        return types.boolean if description == "bool" else getattr(types, description)
    element, dimensions, layout, *flags = description.split()
    return types.Array(_type_of(element), int(dimensions), layout, readonly="readonly" in flags)


def listed() -> list[str]:
    return resources.files(__package__).joinpath("signatures.jsonl").read_text("ascii").splitlines()


def kernel_of(line: str) -> str:
    return json.loads(line)[0]


def parsed(line: str) -> tuple[Any, tuple[Any, ...]]:
    """The kernel and the types of its arguments."""
    name, *arguments = json.loads(line)
    return named(name), tuple(map(_type_of, arguments))
