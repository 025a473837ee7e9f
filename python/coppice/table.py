"""A table of records: its rows, its files, and its forms for Arrow, pandas and notebooks."""

import html
import importlib
import json
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from .errors import UsageError
from .program import PathName
from .streams import Chunks, lines_of, note_taker

Row = dict[str, Any]
Columns = Mapping[str, str] | Iterable[str]
SchemaSource = Mapping[str, Any] | PathName

_FORMATS = "parquet", "jsonl", "csv"
_SHOWN_ROWS = 10
_SHOWN_COLUMNS = 20
_SHOWN_CHARACTERS = 80


@dataclass(frozen=True)
class Request:
    """What `coppice export` is asked for, whether of files or of a database."""

    record: str | None
    columns: dict[str, str]
    schema: str | None  # in JSON
    strings: bool
    source: bool
    limit: int | None
    lang: str | None
    namespaces: dict[str, str]
    variables: dict[str, str]


def named_columns(columns: Columns | None) -> dict[str, str]:
    """A column that has no name is named by its expression."""
    if isinstance(columns, Mapping):
        return dict(columns)
    return {each: each for each in ([columns] if isinstance(columns, str) else columns or [])}


def schema_text(schema: SchemaSource | None) -> str | None:
    if isinstance(schema, Mapping):
        return json.dumps(schema)
    return None if schema is None else Path(schema).read_text(encoding="utf-8")


def _optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}, which the package's extra '{extra}' brings: "
                          f"pip install {'pyarrow pandas' if extra == 'pandas' else 'pyarrow'}"
                          ) from error


def _converted(value: Any, field: Mapping[str, Any]) -> Any:
    """Gives dates and times, which JSON has as strings, their types."""
    if isinstance(value, list):
        return [_converted(item, field) for item in value]
    if isinstance(value, dict):
        return {each["name"]: _converted(value[each["name"]], each) for each in field["fields"]}
    if value is None or field["type"] not in ("date", "timestamp"):
        return value
    return date.fromisoformat(value) if field["type"] == "date" else datetime.fromisoformat(value)


def _cell(value: Any) -> str:
    is_nested = isinstance(value, (dict, list))
    text = json.dumps(value, ensure_ascii=False, default=str) if is_nested else str(value)
    text = "" if value is None else " ".join(text.split())
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS - 1] + "…"


class Table(ABC):
    """Records as typed rows. It holds no data: each method reads the records when it is called.

    `notes` has the remarks so far, such as which element was taken as the record.
    """

    def __init__(self, request: Request) -> None:
        self.notes: list[str] = []
        self._take_note = note_taker(self.notes)
        self._request = request

    @abstractmethod
    def _describe(self) -> Chunks:
        """The schema in JSON."""

    @abstractmethod
    def _export(self, request: Request, form: str) -> Chunks:
        """The table in one of the formats."""

    @abstractmethod
    def _save(self, path: str, form: str) -> None:
        """Writes a file that appears only when it is whole."""

    def schema(self) -> dict[str, Any]:
        """What `coppice schema --format json` prints."""
        found: dict[str, Any] = json.loads(b"".join(self._describe()))
        return found

    def __iter__(self) -> Iterator[Row]:
        """Streams the rows as dicts. It needs neither pyarrow nor pandas."""
        return self._rows(self.schema(), self._request.limit)

    def _rows(self, schema: dict[str, Any], limit: int | None) -> Iterator[Row]:
        request = replace(self._request, schema=json.dumps(schema), limit=limit)
        with closing(self._export(request, "jsonl")) as chunks:
            for line in lines_of(chunks):
                yield _converted(json.loads(line), schema)

    def write(self, path: PathName, format: str | None = None) -> None:
        """Writes Parquet, JSON Lines or CSV, as `format` or else the extension says."""
        form = format or Path(path).suffix[1:].lower()
        if form not in _FORMATS:
            raise UsageError(f"'{form}' is no format", "Use parquet, jsonl or csv.")
        self._save(os.path.abspath(path), form)

    def _parquet(self) -> Any:
        """An open `ParquetFile` that has no name any more."""
        parquet = _optional("pyarrow.parquet", "arrow")
        with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
            self._save(f"{folder}/table.parquet", "parquet")
            return parquet.ParquetFile(f"{folder}/table.parquet")

    def to_batches(self) -> Any:
        """A `pyarrow.RecordBatchReader`, which holds one row group in memory at a time."""
        file = self._parquet()
        batches = (batch for group in range(file.num_row_groups)
                   for batch in file.read_row_group(group).to_batches())
        reader = _optional("pyarrow", "arrow").RecordBatchReader
        return reader.from_batches(file.schema_arrow, batches)

    def to_arrow(self) -> Any:
        """A `pyarrow.Table`."""
        return self.to_batches().read_all()

    def to_pandas(self, flatten: bool = False) -> Any:
        """A `pandas.DataFrame`. With `flatten`, a struct's fields are columns: `parent.child`."""
        pandas, arrow = _optional("pandas", "pandas"), _optional("pyarrow", "pandas")
        table = self.to_arrow()
        while flatten and any(map(arrow.types.is_struct, table.schema.types)):
            table = table.flatten()
        # By default a null would turn integers into doubles, which lose the digits of a long id.
        nullable = {arrow.int64(): pandas.Int64Dtype(), arrow.bool_(): pandas.BooleanDtype()}
        return table.to_pandas(types_mapper=nullable.get, integer_object_nulls=True)

    def _repr_html_(self) -> str:
        schema = self.schema()
        fields = schema["fields"][:_SHOWN_COLUMNS]
        limit = _SHOWN_ROWS if self._request.limit is None else self._request.limit
        rows = list(self._rows(schema, min(limit, _SHOWN_ROWS)))
        head = "".join(f"<th>{html.escape(field['name'])}<br><small>"
                       f"{'list of ' * field['list']}{field['type']}</small></th>"
                       for field in fields)
        body = "".join("<tr>" + "".join(f"<td>{html.escape(_cell(row[field['name']]))}</td>"
                                        for field in fields) + "</tr>" for row in rows)
        # The classes keep a notebook from setting what lies between dollar signs as mathematics.
        return (f'<div class="tex2jax_ignore mathjax_ignore"><table><thead><tr>{head}</tr></thead>'
                f"<tbody>{body}</tbody></table><p>{html.escape(schema['record'])}: "
                f"{schema['records']:,} rows × {len(schema['fields'])} columns</p></div>")
