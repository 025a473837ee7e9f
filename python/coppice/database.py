"""A database, in a local folder or at an address: loading, querying, and its tables."""

import json
import os
import secrets
import socket
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from .api import Api, open_local_socket
from .errors import NotFound, UsageError
from .items import Results
from .program import PathName, as_text, find_program, path_list, run
from .streams import Chunks, TakeNote, note_taker
from .table import Columns, Request, SchemaSource, Table, named_columns, schema_text


@dataclass(frozen=True)
class LoadSummary:
    """What a load stored. `notes` says what it repaired or skipped."""

    documents: int = 0
    replaced: int = 0
    source_bytes: int = 0
    stored_bytes: int = 0
    # These count the records of a keyed collection.
    added: int = 0
    deleted: int = 0
    ignored: int = 0
    skipped_records: int = 0
    skipped_files: int = 0  # whose content had been applied before
    notes: list[str] = field(default_factory=list)


_COUNTS = {each.name for each in fields(LoadSummary)} - {"notes"}


def _language(lang: str | None) -> str | None:
    """The default is that of the program."""
    return lang or os.environ.get("COPPICE_LANG") or None


def _given(members: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in members.items()
            if value is not None and value is not False}


def _column_list(columns: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"name": name, "xpath": xpath} for name, xpath in columns.items()]


def _bound(variables: Mapping[str, object] | None, more: Mapping[str, object]) -> dict[str, str]:
    return {name: as_text(value) for name, value in {**(variables or {}), **more}.items()}


class _StoredTable(Table):
    def __init__(self, request: Request, api: Api, collection: str | None) -> None:
        super().__init__(request)
        self._api = api
        self._collection = collection

    def __repr__(self) -> str:
        return (f"<coppice.Table of {self._request.record or 'the records'} in "
                f"{self._collection or 'all collections'}>")

    def _post(self, path: str, request: Request, form: str | None = None) -> Chunks:
        return self._api.post(path, _given({
            "xpath": request.record, "collection": self._collection, "format": form,
            "columns": _column_list(request.columns), "schema": request.schema,
            "strings": request.strings, "source": request.source, "limit": request.limit,
            "lang": _language(request.lang), "namespaces": request.namespaces,
            "variables": request.variables}), self._take_note)

    def _describe(self) -> Chunks:
        return self._post("/v1/schema", self._request)

    def _export(self, request: Request, form: str) -> Chunks:
        return self._post("/v1/export", request, form)

    def _save(self, path: str, form: str) -> None:
        draft = Path(path).with_name(f".coppice-draft-{secrets.token_hex(4)}")
        try:
            with draft.open("xb") as file, closing(self._export(self._request, form)) as chunks:
                file.writelines(chunks)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


class Database:
    """What `connect` returns. It holds no connection, and threads may share it."""

    def __init__(self, location: PathName, token: str | None = None) -> None:
        self._location = os.fspath(location)
        self._is_local = not self._location.startswith(("http://", "https://"))
        if self._is_local:
            find_program()
            self._location = os.path.abspath(self._location)
            self._api = Api.on_socket(self._location, self._open_socket)
        else:
            self._api = Api.at_address(self._location, token)

    def __repr__(self) -> str:
        return f"coppice.connect({self._location!r})"

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *exception: object) -> None:
        """The cluster stays up for other clients, until it is idle or `stop` is called."""

    def _command(self, command: str, take_note: TakeNote = lambda note: None,
                 options: Mapping[str, object] | None = None, paths: Iterable[str] = ()) -> bytes:
        return b"".join(run(command, {"db": self._location, **(options or {})}, list(paths),
                            take_note))

    def _open_socket(self) -> socket.socket:
        try:
            return open_local_socket(self._location)
        except (FileNotFoundError, ConnectionRefusedError):
            # Any command starts the cluster, or says why it cannot.
            self._command("collections")
            return open_local_socket(self._location)

    def load(self, *paths: PathName | Iterable[PathName], collection: str | None = None,
             record: str | None = None, key: str | None = None, version: str | None = None,
             delete: str | None = None, delete_key: str | None = None, again: bool = False,
             **reading: Any) -> LoadSummary:
        """Loads files, folders and archives, as `coppice load` does.

        `reading` takes the options for reading files, such as `lenient=True`. At an address, each
        file is a load of its own.
        """
        options = _given({"collection": collection, "record": record, "key": key,
                          "version": version, "delete": delete, "delete_key": delete_key,
                          "again": again, **reading})
        notes: list[str] = []
        if self._is_local:
            answers = [self._command("load", note_taker(notes), options | {"format": "json"},
                                     path_list(paths))]
        else:
            answers = [self._upload(path, options, note_taker(notes)) for path in path_list(paths)]
        totals: Counter[str] = Counter()
        for answer in answers:
            totals.update({name: count for name, count in json.loads(answer).items()
                           if name in _COUNTS})
        return LoadSummary(**totals, notes=notes)

    def _upload(self, path: str, options: Mapping[str, object], take_note: TakeNote) -> bytes:
        if os.path.isdir(path):
            raise UsageError(f"{path} is a folder, which cannot be sent to an address",
                             "Name its files, or send an archive of it.")
        if not os.path.exists(path):
            raise NotFound(f"{path}: there is no such file")
        parameters = {name: as_text(value) for name, value in options.items()}
        with open(path, "rb") as file:
            return b"".join(self._api.post("/v1/load", file, take_note,
                                           {"name": path.removeprefix("./"), **parameters}))

    def query(self, text: str, /, *, collection: str | None = None, lang: str | None = None,
              limit: int | None = None, timeout: float | None = None, per_document: bool = False,
              columns: Columns | None = None, namespaces: Mapping[str, str] | None = None,
              variables: Mapping[str, object] | None = None, **more_variables: object) -> Results:
        """Starts a query. Any other keyword binds a variable, as `y=2020` does `$y`.

        `lang` is `auto`, `xpath1` or `xquery`. `variables` takes names that are keywords here.
        """
        notes: list[str] = []
        return Results(self._api.post("/v1/query", _given({
            "xpath": text, "format": "json", "collection": collection, "lang": _language(lang),
            "limit": limit, "timeout_seconds": timeout, "per_document": per_document,
            "columns": _column_list(named_columns(columns)), "namespaces": dict(namespaces or {}),
            "variables": _bound(variables, more_variables)}), note_taker(notes)), notes)

    def table(self, record: str | None = None, *, collection: str | None = None,
              columns: Columns | None = None, schema: SchemaSource | None = None,
              strings: bool = False, source: bool = False, limit: int | None = None,
              lang: str | None = None, namespaces: Mapping[str, str] | None = None,
              variables: Mapping[str, object] | None = None, **more_variables: object) -> Table:
        """A table with a row for each result of `record`, as `coppice export` makes it."""
        return _StoredTable(
            Request(record, named_columns(columns), schema_text(schema), strings, source, limit,
                    lang, dict(namespaces or {}), _bound(variables, more_variables)),
            self._api, collection)

    def stop(self) -> None:
        """Stops the cluster of a local database. The next call starts it again."""
        if not self._is_local:
            raise UsageError("a database at an address is stopped on its own machine")
        self._command("stop")


def _default_folder() -> str:
    data = os.environ.get("XDG_DATA_HOME", "")
    return os.environ.get("COPPICE_DB") or os.path.join(
        data if os.path.isabs(data) else Path.home() / ".local/share", "coppice")


def connect(location: PathName | None = None, token: str | None = None) -> Database:
    """A database in a folder, or at an http:// or https:// address, which needs a token.

    The default is the folder that `coppice` takes by default. The first load creates a folder's
    database, and its cluster starts when it is needed.
    """
    return Database(_default_folder() if location is None else location, token)
