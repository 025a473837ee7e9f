"""XMark's records as messages, and seeded subscriptions drawn from them."""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

_RECORD = re.compile(
    rb"<(item|category|person|open_auction|closed_auction)[ >].*?</\1>",
    re.DOTALL)
_NUMBER = re.compile(r"\d+(\.\d+)?")
_SAMPLED_RECORDS = 6000
_LONGEST_CONSTANT = 40
_TAGS = ("hit", "match", "result", "entry", "alert", "record", "row", "found")

_Steps = tuple[str, ...]


def is_xmark(source: Path) -> bool:
    if not source.is_file():
        return False
    with source.open("rb") as file:
        return re.search(rb"<site>\s*<regions>", file.read(1000)) is not None


def read_records(source: Path) -> list[bytes]:
    """In a shuffled order, so that every stretch of them is alike."""
    records = [match[0] for match in _RECORD.finditer(source.read_bytes())]
    random.Random(1).shuffle(records)
    return records


@dataclass(frozen=True)
class _Record:
    name: str
    paths: Sequence[_Steps]
    values: Sequence[tuple[_Steps, str]]


def _nodes(element: ElementTree.Element,
           steps: _Steps) -> Iterator[tuple[_Steps, str]]:
    for name, value in element.attrib.items():
        yield (*steps, f"@{name}"), value
    for child in element:
        yield (*steps, child.tag), "" if len(child) else child.text or ""
        yield from _nodes(child, (*steps, child.tag))


def _outline(xml: bytes) -> _Record:
    root = ElementTree.fromstring(xml)
    nodes = list(_nodes(root, ()))
    return _Record(root.tag, sorted({steps for steps, _ in nodes}), [
        (steps, value) for steps, value in nodes
        if 0 < len(value) <= _LONGEST_CONSTANT and value.isprintable()
        and "'" not in value])


class Subscriber:
    """Asks for what some record has, as a real subscriber would."""

    def __init__(self, records: Sequence[bytes], wildcard: float = 0.1,
                 descendant: float = 0.1) -> None:
        """The chances of `*` and `//` change nothing else that is drawn."""
        self._wildcard = wildcard
        self._descendant = descendant
        self._dice = random.Random(2)
        self._records = [_outline(xml) for xml in records[:_SAMPLED_RECORDS]]

    def _spelled(self, steps: _Steps) -> str:
        """From a slash on, with some steps as `*` and some left to `//`."""
        text = ""
        for place, step in enumerate(steps, start=1):
            chance = self._dice.random()
            slash = "" if text.endswith("//") else "/"
            if chance < self._descendant:
                text += slash * 2 + (step if place == len(steps) else "")
            elif chance < self._descendant + self._wildcard and step[0] != "@":
                text += slash + "*"
            else:
                text += slash + step
        return text

    def _comparison(self, path: str, value: str) -> str:
        if _NUMBER.fullmatch(value):
            operator = self._dice.choice(("=", "<", "<=", ">", ">="))
            return f"{path} {operator} {value}"
        return f"{path} = '{value}'"

    def _predicate(self, steps: _Steps, value: str) -> str:
        path = self._spelled(steps)
        path = "." + path if path.startswith("//") else path[1:]
        return f"[{self._comparison(path, value)}]"

    def twig(self) -> str:
        """One to three value predicates. One in five has two anchors."""
        record = self._dice.choice(self._records)
        count = min(self._dice.choice((1, 2, 2, 3)), len(record.values))
        values = self._dice.sample(record.values, count)
        output = self._dice.choice(record.paths)
        inner = ""
        deep = values[-1][0]
        if len(deep) > 1 and self._dice.random() < 0.4:
            inner = f"/{deep[0]}" + self._predicate(deep[1:], values.pop()[1])
            output = self._dice.choice(
                [path for path in record.paths if path[0] == deep[0]])[1:]
        return (self._spelled((record.name,))
                + "".join(self._predicate(*value) for value in values)
                + inner + self._spelled(output))

    def flwr(self) -> str:
        """One to three predicate paths, and one to four return paths.

        One in five tries to bind a child of the record.
        """
        record = self._dice.choice(self._records)
        inner = self._dice.choice(record.values)[0][:-1][:1] if self._dice.random() < 0.2 else ()
        depth = len(inner)
        values = [(steps[depth:], value) for steps, value in record.values
                  if steps[:depth] == inner and len(steps) > depth]
        paths = [steps[depth:] for steps in record.paths
                 if steps[:depth] == inner and depth < len(steps) <= depth + 2]
        count = min(self._dice.choice((1, 2, 2, 3)), len(values))
        where = " and ".join(self._comparison("$v" + self._spelled(steps), value)
                             for steps, value in sorted(self._dice.sample(values, count)))
        attributes, content = "", ""
        count = min(self._dice.randint(1, 4), len(paths))
        for place, steps in enumerate(sorted(self._dice.sample(paths, count))):
            enclosed = "{$v" + self._spelled(steps) + "}"
            if steps[-1][0] == "@":
                attributes += f' a{place}="{enclosed}"'
            else:
                content += enclosed
        tag = self._dice.choice(_TAGS)
        return (f"for $v in {self._spelled((record.name, *inner))} where {where} "
                f"return <{tag}{attributes}>{content}</{tag}>")

    def path(self) -> str:
        record = self._dice.choice(self._records)
        return self._spelled((record.name, *self._dice.choice(record.paths)))


def write_distinct(file: Path, count: int, draw: Callable[[], str]) -> Path:
    lines: dict[str, None] = {}
    while len(lines) < count:
        lines[draw() + "\n"] = None
    file.write_text("".join(lines), encoding="utf-8")
    return file


def overlapping_queries() -> list[str]:
    """100 queries whose results are records and parts of the same records."""
    forms = ("//item[quantity >= {n}]",
             "//item[count(incategory) >= {n}]/description",
             "/site/regions/*/item[mailbox/mail[{n}]]//text",
             "//person[profile/age > {n}0]",
             "//person[watches/watch[{n}]]/profile",
             "//open_auction[bidder/increase > {n}0]",
             "//open_auction[quantity <= {n}]/bidder[last()]",
             "//open_auction[annotation/happiness = {n}]//description",
             "//closed_auction[price > {n}0]",
             "//closed_auction[.//happiness >= {n}]/annotation")
    return [form.format(n=n) for form in forms for n in range(1, 11)]
