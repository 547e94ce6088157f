"""Digests of a structure's nodes and members, field by field, since few fields change from one sample to the next."""

import hashlib
import json
import marshal
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from operator import attrgetter, is_
from typing import Any

from models.moved import first_name

BY_VALUE = 2  # the last format of `marshal` that does not record which values are the same object


class Columns:
    """A digest depends on the values alone. Which of them are the same objects as before decides only its cost.

    Args:
        describe: Turns any value into one that JSON knows.
        is_plain: Whether the name of a dataclass says all about it that its fields do not.
    """

    def __init__(self, describe: Callable[[Any], Any], is_plain: Callable[[type], bool]) -> None:
        self._describe = describe
        self._is_plain = is_plain
        self._last: dict[str, tuple[Sequence[Any], str]] = {}

    def digest(self, name: str, column: Sequence[Any]) -> str:
        """Of values that are compared with the last ones of this `name`."""
        last, digest = self._last.get(name, ((), ""))
        if not digest or len(last) != len(column) or not all(map(is_, last, column)):
            digest = hashlib.sha256(self._content(name, column)).hexdigest()
            self._last[name] = column, digest
        return digest

    def _content(self, name: str, column: Sequence[Any]) -> bytes:
        with suppress(ValueError):  # unless they are all numbers, texts and tuples of those
            return marshal.dumps(list(column), BY_VALUE)
        kind = type(column[0])
        if not (is_dataclass(kind) and self._is_plain(kind) and set(map(type, column)) == {kind}):
            return self._one_by_one(column)
        parts = [first_name(kind), str(len(column))]
        for field in fields(kind):
            values = tuple(map(attrgetter(field.name), column))
            parts += [field.name, self.digest(f"{name}.{field.name}", values)]
        return " ".join(parts).encode()

    def _one_by_one(self, column: Sequence[Any]) -> bytes:
        distinct = dict(zip(map(id, column), column, strict=True))
        texts = {identity: json.dumps(self._describe(value)) for identity, value in distinct.items()}
        return "\n".join(texts[id(value)] for value in column).encode()
