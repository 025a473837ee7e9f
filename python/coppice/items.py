"""A query's results, with their values as Python's own types."""

import base64
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from .streams import Chunks, lines_of

_INTEGERS = ("integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger "
             "negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")


def _duration(text: str) -> timedelta:
    found = _DURATION.fullmatch(text)
    if found is None:
        raise ValueError(text)
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -length if found[1] else length


_CONVERSIONS: dict[str, Callable[[Any], object]] = {
    **{f"xs:{name}": int for name in _INTEGERS.split()},
    "xs:decimal": Decimal, "xs:double": float, "xs:float": float,
    "xs:date": date.fromisoformat, "xs:time": time.fromisoformat,
    "xs:dateTime": datetime.fromisoformat, "xs:dateTimeStamp": datetime.fromisoformat,
    "xs:dayTimeDuration": _duration,
    "xs:hexBinary": bytes.fromhex, "xs:base64Binary": base64.b64decode}


@dataclass(frozen=True, slots=True)
class Item:
    """One result. A node's `value` is its text, and any other item's has a type of Python's."""

    type: str  # such as element, attribute, string, number, boolean, map or array
    value: Any
    name: str | None = None  # of an element or an attribute, as written
    doc: str | None = None  # the name of its document
    xs_type: str | None = None  # in XQuery, such as xs:date
    xml: str | None = None  # of a constructed element
    columns: dict[str, Any] | None = None


def item_from_json(line: bytes) -> Item:
    fields = json.loads(line)
    value, xs_type = fields["value"], fields.get("xs_type")
    if xs_type == "xs:decimal":
        value = json.loads(line, parse_float=str)["value"]
    if xs_type in _CONVERSIONS:
        try:
            value = _CONVERSIONS[xs_type](value)
        except (ValueError, OverflowError):
            pass  # Python has no such value, as for a date with a time zone, so the text stays.
    elif fields["type"] == "number" and isinstance(value, str):
        value = float(value)  # JSON has no NaN and no infinity.
    return Item(fields["type"], value, fields.get("name"), fields.get("doc"), xs_type,
                fields.get("xml"), fields.get("columns"))


class Results:
    """The items of a query, as they arrive. `close`, or the end of a `with` block, cancels it.

    An error may come after some items. `notes` has the remarks so far, such as that a name in the
    query occurs nowhere.
    """

    def __init__(self, chunks: Chunks, notes: list[str]) -> None:
        self.notes = notes
        self._chunks = chunks
        self._lines = lines_of(chunks)

    def __iter__(self) -> "Results":
        return self

    def __next__(self) -> Item:
        return item_from_json(next(self._lines))

    def values(self) -> list[Any]:
        """The values of all the items that are left."""
        return [item.value for item in self]

    def close(self) -> None:
        self._lines.close()
        self._chunks.close()

    def __enter__(self) -> "Results":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
