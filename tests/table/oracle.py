"""The table of some records by the rules of docs/tables.md, made with lxml and none of Coppice."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from lxml import etree  # type: ignore[import]

Row = dict[str, Any]

_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIME = _DATE + r"T([01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}(\.[0-9]{1,6}0*)?"
_WHOLE = r"-?(0|[1-9][0-9]*)"


@dataclass(frozen=True, eq=False)
class Xml:
    """Equals any string that is the same XML, however that is spelled."""

    text: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and _canonical(other) == _canonical(self.text)


def _canonical(text: str) -> object:
    return etree.tostring(etree.fromstring(text), method="c14n")


def _integer(text: str) -> int:
    if str(int(text)) != text or not -2**63 <= int(text) < 2**63:
        raise ValueError(text)
    return int(text)


def _double(text: str) -> float:
    is_long_id = re.fullmatch(_WHOLE, text) and abs(int(text)) > 2**53
    if is_long_id or Decimal(repr(float(text))) != Decimal(text):
        raise ValueError(text)
    return float(text)


_TYPES: list[tuple[str, Callable[[str], object]]] = [
    ("true|false", "true".__eq__),
    (_WHOLE, _integer),
    (_WHOLE + r"(\.[0-9]+)?([eE][-+]?[0-9]+)?", _double),
    (_DATE, date.fromisoformat),
    (_TIME, datetime.fromisoformat),
    (_TIME + r"(Z|\+00:00)", datetime.fromisoformat)]


def typed(texts: Sequence[str | None]) -> list[Any]:
    for pattern, convert in _TYPES:
        if any(texts) and all(re.fullmatch(pattern, text) for text in texts if text):
            try:
                return [convert(text) if text else None for text in texts]
            except ValueError:
                continue
    return list(texts)


def _name(element: Any) -> str:
    local: str = etree.QName(element).localname
    return f"{element.prefix}:{local}" if element.prefix else local


def _attributes(element: Any) -> dict[str, str]:
    return {element.xpath("name(@*[$n])", n=number) if key[0] == "{" else key: value
            for number, (key, value) in enumerate(element.items(), start=1) if key != _NIL}


def _children(element: Any) -> list[Any]:
    return [child for child in element if isinstance(child.tag, str)]


def _has_text(element: Any) -> bool:
    return any(text and text.strip(" \t\r\n")
               for text in (element.text, *(child.tail for child in element)))


def _is_nil(element: Any) -> bool:
    return element.get(_NIL) in ("true", "1") and not _children(element) and not _has_text(element)


def _lists(groups: list[list[Any]], values: list[Any]) -> list[Any]:
    """Deals the values back to their parents."""
    rest = iter(values)
    dealt = [[next(rest) for _ in group] for group in groups]
    repeats = any(len(group) > 1 for group in groups)
    return [None if not group else group if repeats else group[0] for group in dealt]


def _child_values(elements: list[Any], records: list[Any], depth: int) -> list[Any]:
    def is_inside_its_name(element: Any, record: Any) -> bool:
        while element is not record:
            element = element.getparent()
            if _name(element) == _name(elements[0]):
                return True
        return False

    if depth > 32 or any(map(is_inside_its_name, elements, records)):
        return [Xml(etree.tostring(each, encoding="unicode", with_tail=False)) for each in elements]
    columns, is_leaf = _columns(elements, records, depth)
    if is_leaf:
        return columns["text"]
    return [None if _is_nil(element) and not _attributes(element) else dict(zip(columns, values))
            for element, *values in zip(elements, *columns.values())]


def _columns(elements: list[Any], records: list[Any], depth: int
             ) -> tuple[dict[str, list[Any]], bool]:
    """The fields of all the elements on one path, and whether they have nothing but text."""
    is_mixed = any(_children(each) and _has_text(each) for each in elements)
    children = [[] if is_mixed else _children(each) for each in elements]
    names = dict.fromkeys(_name(child) for group in children for child in group)
    attributes = [_attributes(each) for each in elements]
    columns = {f"@{name}" if name in names else name: typed([each.get(name) for each in attributes])
               for name in dict.fromkeys(name for each in attributes for name in each)}
    for name in names:
        groups = [[child for child in group if _name(child) == name] for group in children]
        columns[name] = _lists(groups, _child_values(
            [child for group in groups for child in group],
            [record for record, group in zip(records, groups) for _ in group], depth + 1))
    is_leaf = not columns
    if is_leaf or any(map(_has_text, elements)):
        texts = [None if _is_nil(each) or group else str(each.xpath("string()"))
                 for each, group in zip(elements, children)]
        columns["#text" if "text" in columns else "text"] = texts if is_mixed else typed(texts)
    return columns, is_leaf


def parse(source: bytes, base: str | None = None) -> Any:
    parser = etree.XMLParser(no_network=True, attribute_defaults=True, resolve_entities=True,
                             huge_tree=True)
    return etree.fromstring(source, parser, base_url=base)


def expected_rows(records: list[Any]) -> list[Row]:
    columns, _ = _columns(records, records, 0)
    return [dict(zip(columns, values)) for values in zip(*columns.values())]
