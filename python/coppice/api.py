"""Calls the HTTP API, on a database's Unix socket or over TCP, and streams its answers."""

import http.client
import io
import json
import os
import socket
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import BinaryIO
from urllib.parse import quote, unquote, urlencode, urlsplit

from .errors import Error, Unavailable, UsageError, error_in
from .streams import CHUNK_BYTES, Chunks, TakeNote


def open_local_socket(folder: str) -> socket.socket:
    connection = socket.socket(socket.AF_UNIX)
    try:
        # The path of a socket may have only 107 bytes, so it goes through an open folder.
        descriptor = os.open(folder, os.O_PATH | os.O_DIRECTORY)
        try:
            connection.connect(f"/proc/self/fd/{descriptor}/api.sock")
        finally:
            os.close(descriptor)
    except OSError:
        connection.close()
        raise
    return connection


def _exactly(stream: io.BufferedReader, size: int) -> Chunks:
    while size > 0:
        chunk = stream.read(min(size, CHUNK_BYTES))
        if not chunk:
            raise EOFError("the answer breaks off")
        size -= len(chunk)
        yield chunk


def _take_fields(fields: http.client.HTTPMessage, take_note: TakeNote) -> None:
    for note in fields.get_all("Coppice-Note") or []:
        take_note(unquote(note))
    if failure := fields.get("Coppice-Error"):
        raise error_in(unquote(failure)) or Error(unquote(failure))


def _body(stream: io.BufferedReader, head: http.client.HTTPMessage, take_note: TakeNote) -> Chunks:
    """http.client drops trailers, in which a late error comes, so the body is unframed here."""
    if head.get("Transfer-Encoding", "").lower() == "chunked":
        while size := int(stream.readline().partition(b";")[0], 16):
            yield from _exactly(stream, size)
            stream.readline()
        _take_fields(http.client.parse_headers(stream), take_note)
    elif "Content-Length" in head:
        yield from _exactly(stream, int(head["Content-Length"]))
    else:
        yield from iter(lambda: stream.read(CHUNK_BYTES), b"")


class Api:
    """Each call has a connection of its own, so threads may share this, and answers may overlap."""

    def __init__(self, name: str, connect: Callable[[], http.client.HTTPConnection],
                 prefix: str = "", token: str | None = None) -> None:
        self._name = name
        self._connect = connect
        self._prefix = prefix
        self._fields = {"TE": "trailers"} | ({"Authorization": f"Bearer {token}"} if token else {})

    @staticmethod
    def at_address(address: str, token: str | None) -> "Api":
        try:
            parts = urlsplit(address)
            host, port = parts.hostname, parts.port
        except ValueError as error:
            raise UsageError(f"'{address}' is no address: {error}") from None
        if not host:
            raise UsageError(f"'{address}' names no host")

        def connect() -> http.client.HTTPConnection:
            if parts.scheme == "https":
                return http.client.HTTPSConnection(str(host), port or 443, blocksize=CHUNK_BYTES)
            return http.client.HTTPConnection(str(host), port or 80, blocksize=CHUNK_BYTES)
        return Api(address, connect, parts.path.rstrip("/"), token and token.strip())

    @staticmethod
    def on_socket(name: str, open_socket: Callable[[], socket.socket]) -> "Api":
        def connect() -> http.client.HTTPConnection:
            connection = http.client.HTTPConnection("localhost")
            connection.sock = open_socket()
            return connection
        return Api(name, connect)

    def post(self, path: str, body: Mapping[str, object] | BinaryIO, take_note: TakeNote,
             parameters: Mapping[str, str] | None = None) -> Chunks:
        """Returns once the answer has begun, so a request that is refused raises here."""
        query = "?" + urlencode(parameters, quote_via=quote) if parameters else ""
        chunks = self._exchange(self._prefix + path + query, body, take_note)
        next(chunks)
        return chunks

    def _exchange(self, target: str, body: Mapping[str, object] | BinaryIO,
                  take_note: TakeNote) -> Chunks:
        """Its first chunk is empty, and says that the request has been accepted."""
        content: bytes | BinaryIO = json.dumps(body).encode() if isinstance(body, Mapping) else body
        try:
            with closing(self._connect()) as connection:
                try:
                    connection.request("POST", target, content, self._fields)
                except (BrokenPipeError, ConnectionResetError):
                    # The server may have refused a long upload, and said why.
                    if connection.sock is None:
                        raise
                with connection.sock.makefile("rb") as stream:
                    status = int(stream.readline().split()[1])
                    head = http.client.parse_headers(stream)
                    chunks = _body(stream, head, take_note)
                    if status != 200:
                        raise error_in(b"".join(chunks)) or Unavailable(
                            f"{self._name} answers with the status {status}")
                    _take_fields(head, take_note)
                    yield b""
                    yield from chunks
        except OSError as error:
            raise Unavailable(f"cannot talk to {self._name}: {error}") from error
        except (EOFError, IndexError, ValueError, http.client.HTTPException) as error:
            raise Unavailable(f"the answer of {self._name} breaks off, or is not HTTP") from error
