"""Tables of XML files, with no database."""

import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .errors import NotFound, UsageError
from .program import PathName, as_text, find_program, path_list, run
from .streams import Chunks
from .table import Columns, Request, SchemaSource, Table, named_columns, schema_text


def _column_option(name: str, xpath: str) -> str:
    if name == xpath:
        return xpath
    # The program would take such a name for the start of the expression.
    if re.search(r"""^\.|^$| $|::|[=[(@/'"<>!*|$+]""", name):
        raise UsageError(f"'{name}' cannot name a column of files", "Use letters, digits and _.")
    return f"{name}={xpath}"


class _FileTable(Table):
    def __init__(self, request: Request, paths: list[str], reading: dict[str, object]) -> None:
        super().__init__(request)
        self._paths = paths
        self._reading = reading
        self._folder = os.getcwd()

    def __repr__(self) -> str:
        return f"<coppice.Table of {self._request.record or 'the records'} in {self._paths}>"

    def _run(self, command: str, request: Request, **more: object) -> Chunks:
        options: dict[str, object] = {
            "record": request.record, "strings": request.strings, "source": request.source,
            "column": [_column_option(*column) for column in request.columns.items()],
            "limit": request.limit, "lang": request.lang, "ns": request.namespaces,
            "var": request.variables, **self._reading, **more}
        with tempfile.NamedTemporaryFile(prefix="coppice-") as schema:
            if request.schema is not None:
                Path(schema.name).write_text(request.schema, encoding="utf-8")
                options["schema"] = schema.name
            yield from run(command, options, self._paths, self._take_note, self._folder)

    def _describe(self) -> Chunks:
        return self._run("schema", self._request, format="json")

    def _export(self, request: Request, form: str) -> Chunks:
        return self._run("export", request, format=form, output="-")

    def _save(self, path: str, form: str) -> None:
        list(self._run("export", self._request, format=form, output=path))


def read(*paths: PathName | Iterable[PathName], record: str | None = None,
         columns: Columns | None = None, schema: SchemaSource | None = None, strings: bool = False,
         source: bool = False, limit: int | None = None, lang: str | None = None,
         namespaces: Mapping[str, str] | None = None, variables: Mapping[str, object] | None = None,
         **reading: Any) -> Table:
    """The records of files, folders and archives, as `coppice export` finds them.

    `reading` takes the options for reading files, such as `lenient=True` and `dtd="dblp.dtd"`.
    """
    find_program()
    names = path_list(paths)
    for name in names:
        if not os.path.exists(name):
            raise NotFound(f"{name}: there is no such file or folder")
    bound = {name: as_text(value) for name, value in (variables or {}).items()}
    return _FileTable(Request(record, named_columns(columns), schema_text(schema), strings, source,
                              limit, lang, dict(namespaces or {}), bound), names, reading)
