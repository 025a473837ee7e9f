"""The documents and queries that are measured."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from .processes import Failure

_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Query:
    label: str
    text: str
    expected: str | None

    def is_twig(self) -> bool:
        """Whether it has only downward steps, logic and comparisons."""
        bare = re.sub(r"""'[^']*'|"[^"]*\"""", "''", self.text)
        words = set(re.findall(r"([\w-]+)\s*(?:\(|::)", bare))
        allowed = {"child", "descendant", "attribute", "text", "not", "and",
                   "or"}
        return words <= allowed and not re.search(r"\.\.|\||\[\d+\]", bare)


@dataclass(frozen=True)
class Timing:
    """A warm evaluation. Without `seconds`, `answer` says what went wrong."""

    seconds: float | None
    answer: str


def read_queries(path: Path) -> list[Query]:
    """Reads a query a line, or a table with a `query` column.

    A table's `id` column labels the queries, and `count` gives the answers.
    """
    lines = [line for line in path.read_text(encoding="utf-8").splitlines()
             if line.strip() and not line.startswith("#")]
    if lines and "\t" in lines[0] and "query" in lines[0].split("\t"):
        header = lines[0].split("\t")
        rows = [dict(zip(header, line.split("\t"))) for line in lines[1:]]
    else:
        rows = [{"query": line} for line in lines]
    if not rows:
        raise Failure(f"{path} holds no query")
    return [Query(row.get("id", str(number)), row["query"], row.get("count"))
            for number, row in enumerate(rows, start=1)]


def xml_files(source: Path) -> list[Path]:
    return sorted(source.rglob("*.xml")) if source.is_dir() else [source]


def source_bytes(source: Path) -> int:
    return sum(path.stat().st_size for path in xml_files(source))


def _root_content(source: Path) -> range:
    """The offsets between the root element's tags."""
    starts: list[int] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = (
        lambda name, attributes: starts.append(parser.CurrentByteIndex))
    with source.open("rb") as file:
        head = file.read(_CHUNK_BYTES)
        tail_offset = file.seek(max(0, source.stat().st_size - _CHUNK_BYTES))
        tail = file.read()
    try:
        parser.Parse(head)
    except expat.ExpatError as error:
        raise Failure(f"{source} is not plain XML: {error}") from error
    start_tag = re.compile(rb"""<([^\s/>]+)(?:[^>"']|"[^"]*"|'[^']*')*>""")
    root = start_tag.match(head, starts[0]) if starts else None
    end = tail.rfind(b"</" + root[1]) if root else -1
    if root is None or end < 0:
        raise Failure(f"cannot find the root element's tags in {source}")
    return range(root.end(), tail_offset + end)


def write_multiple(source: Path, target: Path, times: int) -> None:
    """Writes one document whose root holds the source's content repeatedly."""
    if source.is_dir():
        raise Failure("a larger document needs one file, not a folder")
    content = _root_content(source)
    prologue = range(content.start)
    epilogue = range(content.stop, source.stat().st_size)
    with source.open("rb") as file, target.open("wb") as out:
        for part in [prologue, *[content] * times, epilogue]:
            file.seek(part.start)
            for offset in part[::_CHUNK_BYTES]:
                out.write(file.read(min(_CHUNK_BYTES, part.stop - offset)))
