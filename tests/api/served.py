"""A scratch database that listens on the loopback address. $COPPICE names the program."""

import http.client
import json
import os
import re
import socket
import subprocess
import tempfile
import time
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

PROJECT = Path(__file__).resolve().parents[2]
COPPICE = Path(os.environ["COPPICE"]).resolve()
LOOPBACK = "127.0.0.1"
WRITING = "api.token"
READING = "api-read.token"
PATIENCE = 120


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


def wait_until(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def read_to_end(connection: socket.socket) -> bytes:
    with connection.makefile("rb") as stream:
        return stream.read()


class Served(unittest.TestCase):
    """The tests of a class share one database."""

    options: list[str] = []
    scratch: Path
    database: Path
    greeting: str
    port: int

    @classmethod
    def setUpClass(cls) -> None:
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.database = cls.scratch / "db"
        cls.addClassCleanup(cls.coppice, "stop")
        cls.start()

    @classmethod
    def start(cls) -> None:
        cls.greeting = cls.coppice("start", "--workers=2", f"--listen={LOOPBACK}:0", *cls.options)
        cls.port = int(re.findall(rf"http://{LOOPBACK}:(\d+)", cls.greeting)[0])

    @classmethod
    def coppice(cls, *words: str, status: int = 0) -> str:
        done = subprocess.run([str(COPPICE), *words, "--db", str(cls.database)], text=True,
                              capture_output=True, timeout=PATIENCE)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    def token(self, file: str) -> str:
        return (self.database / file).read_text().strip()

    def connect(self, local: bool = False) -> socket.socket:
        connection = socket.socket(socket.AF_UNIX if local else socket.AF_INET)
        self.addCleanup(connection.close)
        connection.settimeout(PATIENCE)
        connection.connect(str(self.database / "api.sock") if local else (LOOPBACK, self.port))
        return connection

    def head(self, request: str, *fields: str) -> bytes:
        lines = [f"{request} HTTP/1.1", f"Authorization: Bearer {self.token(WRITING)}", *fields]
        return "\r\n".join([*lines, "", ""]).encode()

    def call(self, request: str, body: Any = None, *, token: str | None = WRITING,
             headers: dict[str, str] | None = None, local: bool = False) -> Answer:
        """Takes a method and a target. A dict is sent as JSON, and an iterable in chunks."""
        fields = {"Authorization": f"Bearer {self.token(token)}"} if token and not local else {}
        client = http.client.HTTPConnection(LOOPBACK, self.port)
        with self.connect(local) as client.sock:
            method, target = request.split()
            client.request(method, target,
                           json.dumps(body).encode() if isinstance(body, dict) else body,
                           fields | (headers or {}))
            response = client.getresponse()
            return Answer(response.status, response.headers, response.read())

    def succeed(self, request: str, body: Any = None, **options: Any) -> Answer:
        answer = self.call(request, body, **options)
        self.assertEqual(answer.status, 200, answer.body)
        return answer

    def assert_error(self, answer: Answer, status: int, code: str, message: str = "") -> None:
        self.assertEqual(answer.status, status, answer.body)
        self.assertEqual(answer.headers.get_content_type(), "application/json")
        self.assertEqual(answer.json()["error"]["code"], code)
        self.assertIn(message, answer.json()["error"]["message"])

    def metrics(self) -> dict[str, float]:
        """By the name and labels as they are written, less the common prefix."""
        lines = self.succeed("GET /metrics", local=True).body.decode().splitlines()
        samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name.removeprefix("coppice_"): float(value) for name, value in samples}

    def ended(self, path: str, status: int) -> float:
        """How many POSTs to `path` have ended so."""
        labels = f'method="POST",path="{path}",status="{status}"'
        return self.metrics().get(f"http_requests_total{{{labels}}}", 0)
