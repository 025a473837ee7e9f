"""Runs the program that $COPPICE names, and checks its tables with pyarrow and DuckDB."""

import csv
import json
import os
import re
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

import duckdb  # type: ignore[import]
import pyarrow.csv  # type: ignore[import]
import pyarrow.json  # type: ignore[import]
import pyarrow.parquet  # type: ignore[import]

from oracle import Row

COPPICE = Path(os.environ["COPPICE"]).resolve()
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'

csv.field_size_limit(1 << 30)
DUCKDB = duckdb.connect(config={"autoinstall_known_extensions": False,
                                "autoload_known_extensions": False, "threads": 1})


def read_parquet(path: Path) -> Any:
    return pyarrow.parquet.ParquetFile(path).read()


def _is_same(expected: Any, actual: Any, named: bool = True, in_text: bool = False) -> bool:
    """Types count, and so does the order of fields. In text, a date or a time is a string."""
    if isinstance(expected, dict):
        return (isinstance(actual, dict) and (not named or list(expected) == list(actual))
                and _is_same(list(expected.values()), list(actual.values()), named, in_text))
    if isinstance(expected, list):
        return (isinstance(actual, list) and len(expected) == len(actual)
                and all(_is_same(*pair, named, in_text) for pair in zip(expected, actual)))
    if in_text and isinstance(expected, date) and isinstance(actual, str):
        actual = type(expected).fromisoformat(actual)
    if isinstance(expected, (bool, int, float, date)) and type(expected) is not type(actual):
        return False
    return bool(expected == actual)


def _cells(row: Row | None, fields: list[Any], prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    for field in fields:
        value = row and row[field["name"]]
        if field["type"] == "struct" and not field["list"]:
            yield from _cells(value, field["fields"], f"{prefix}{field['name']}.")
        else:
            yield prefix + field["name"], field, value


def _cell_holds(cell: str, field: Any, value: Any) -> bool:
    if value is None:
        return cell == ""
    if field["type"] == "struct":
        return _is_same(value, json.loads(cell), in_text=True)
    if isinstance(value, list):
        parts = cell.split("\x1f")
        return len(parts) == len(value) and all(
            _cell_holds(part, field, item) for part, item in zip(parts, value))
    is_text = field["type"] in ("string", "date", "timestamp")
    parsed = cell if is_text else float(cell) if field["type"] == "double" else json.loads(cell)
    return _is_same(value, parsed, in_text=True)


def _counts_by_readers(lines: Path, cells: Path) -> list[int]:
    """The rows that pyarrow and DuckDB find in the text formats. They infer types of their own."""
    whole = 1 << 24
    # DuckDB infers no struct from keys that differ only by case, so it takes the lines as objects.
    queries = [("SELECT count(*) FROM read_ndjson_objects(?)", lines),
               ("SELECT count(*) FROM read_csv(?, header = true, delim = ',')", cells)]
    return [pyarrow.json.read_json(lines, pyarrow.json.ReadOptions(block_size=whole)).num_rows,
            pyarrow.csv.read_csv(cells, pyarrow.csv.ReadOptions(block_size=whole),
                                 pyarrow.csv.ParseOptions(newlines_in_values=True)).num_rows,
            *(DUCKDB.execute(query, [str(path)]).fetchone()[0] for query, path in queries)]


def utc(text: str) -> datetime:
    return datetime.fromisoformat(text + "Z")


class Exporting(unittest.TestCase):
    """The tests of a class share a folder, and a database in it if they load anything."""

    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.addClassCleanup(lambda: (cls.folder / "db").exists() and cls.coppice("stop"))

    @classmethod
    def coppice(cls, *words: str | Path, status: int = 0, **options: Any
                ) -> "subprocess.CompletedProcess[bytes]":
        options.setdefault("input", b"")
        done: "subprocess.CompletedProcess[bytes]" = subprocess.run(
            [COPPICE, *words, "--db", "db"], cwd=cls.folder, capture_output=True, timeout=300,
            **options)
        assert done.returncode == status, (done.returncode, done.stderr.decode())
        return done

    def file(self, text: str, name: str = "in.xml") -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def schema(self, *words: str | Path) -> Any:
        return json.loads(self.coppice("schema", *words, "--format", "json").stdout)

    def text(self, form: str, *words: str | Path) -> str:
        return self.coppice("export", *words, "-o", "-", "--format", form).stdout.decode()

    def refusal(self, *words: str | Path, status: int = 1, **options: Any) -> str:
        return self.coppice(*words, status=status, **options).stderr.decode()

    def assert_rows(self, expected: list[Row], actual: list[Row], **how: bool) -> None:
        self.assertEqual(len(expected), len(actual))
        for number, (one, other) in enumerate(zip(expected, actual)):
            if not _is_same(one, other, **how):
                self.fail(f"row {number} ({how}):\n{one!r:.3000}\nis not\n{other!r:.3000}")

    def assert_parquet(self, expected: list[Row], *words: str | Path) -> Path:
        """DuckDB renames fields that differ only by case, so its names do not count."""
        path = self.folder / "out.parquet"
        self.coppice("export", *words, "-o", path)
        table = read_parquet(path)
        table.validate(full=True)
        self.assert_rows(expected, table.to_pylist())
        rows = DUCKDB.execute("SELECT * FROM read_parquet(?)", [str(path)]).fetchall()
        self.assert_rows(expected, [dict(zip(table.column_names, row)) for row in rows],
                         named=False)
        return path

    def assert_table(self, expected: list[Row], *words: str | Path) -> None:
        """All three formats hold these rows."""
        self.assert_parquet(expected, *words)
        lines = self.text("jsonl", *words)
        self.assert_rows(expected, list(map(json.loads, lines.split("\n")[:-1])), in_text=True)
        fields = self.schema(*words)["fields"]
        text = self.text("csv", *words, "--raw", "--separator", "\x1f")
        header, *rows = csv.reader(re.findall(r"[^\n]*\n", text))
        self.assertEqual([name.rstrip("#") for name in header],
                         [name for name, _, _ in _cells(None, fields)])
        self.assertEqual(len(rows), len(expected))
        for cells, row in zip(rows, expected):
            for cell, (name, field, value) in zip(cells, _cells(row, fields), strict=True):
                self.assertTrue(_cell_holds(cell, field, value), (name, cell, value))
        if expected:
            self.assertEqual(_counts_by_readers(self.folder / self.file(lines, "out.jsonl"),
                                                self.folder / self.file(text, "out.csv")),
                             [len(expected)] * 4)
