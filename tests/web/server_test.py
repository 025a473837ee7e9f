"""What the explorer's server answers, and to whom."""

import http.client
import json
import os
import socket
import time
import unittest
from collections.abc import Callable
from urllib.parse import urlsplit

from explorer import ENDLESS, PATIENCE, Explored


def wait_until(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


class Server(Explored):
    def setUp(self) -> None:
        self.place = urlsplit(self.address)
        self.bearer = {"Authorization": "Bearer " + self.place.query.removeprefix("token=")}

    def send(self, request: str, headers: dict[str, str],
             body: object = None) -> http.client.HTTPConnection:
        client = http.client.HTTPConnection(self.place.netloc, timeout=PATIENCE)
        self.addCleanup(client.close)
        method, target = request.split()
        client.request(method, target, None if body is None else json.dumps(body), headers)
        return client

    def call(self, request: str, headers: dict[str, str],
             body: object = None) -> http.client.HTTPResponse:
        return self.send(request, headers, body).getresponse()

    def test_every_route_wants_the_token(self) -> None:
        self.assertRegex(self.address, r"^http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{64}$")
        for target in "/", "/main.js", "/codemirror/codemirror.js", "/v1/collections":
            self.assertEqual(self.call(f"GET {target}", {}).status, 401)
            self.assertEqual(self.call(f"GET {target}?token={'0' * 64}", {}).status, 401)
            self.assertEqual(self.call(f"GET {target}?{self.place.query}", {}).status, 200)
            self.assertEqual(self.call(f"GET {target}", self.bearer).status, 200)
        self.assertEqual(self.call("GET /no-such-file", {}).status, 401)

    def test_the_cookie_opens_the_page_and_no_data(self) -> None:
        page = self.call(f"GET /?{self.place.query}", {})
        self.assertIn("default-src 'none'; script-src 'self';",
                      page.headers["Content-Security-Policy"])
        cookie = {"Cookie": "other=1; " + page.headers["Set-Cookie"].split(";")[0]}
        self.assertEqual(self.call("GET /main.js", cookie).status, 200)
        self.assertEqual(self.call("GET /v1/collections", cookie).status, 401)

    def test_another_host_or_origin_is_refused(self) -> None:
        for name, value, status in (("Host", f"example.invalid:{self.place.port}", 403),
                                    ("Host", f"localhost:{self.place.port}", 200),
                                    ("Origin", "http://127.0.0.1:1", 403), ("Origin", "null", 403),
                                    ("Origin", f"http://{self.place.netloc}", 200)):
            answer = self.call("GET /v1/status", self.bearer | {name: value})
            self.assertEqual(answer.status, status)

    def test_only_the_pages_routes_are_relayed(self) -> None:
        for request in "GET /v1/backup", "POST /v1/remove", "POST /v1/tokens", "GET /../README.md":
            self.assertEqual(self.call(request, self.bearer).status, 404)

    def test_notes_and_a_late_failure_can_follow_the_body(self) -> None:
        self.load("late", "<a>" + "<n>1</n>" * 10 + "</a>")
        for query, key, text in ("//m", "notes", "'m'"), ("//n[", "failure", "bad_query"):
            answer = self.call("POST /v1/query", self.bearer | {"Coppice-Trailers": "body"},
                               {"xpath": query})
            self.assertIn(text, str(json.loads(answer.read().split(b"\x1e")[1])[key]))

    def running_requests(self) -> int:
        """Those of the cluster, without the one that asks."""
        client = http.client.HTTPConnection("localhost")
        with socket.socket(socket.AF_UNIX) as client.sock:
            client.sock.connect(str(self.scratch / "db/api.sock"))
            client.request("GET", "/metrics")
            metrics = client.getresponse().read().decode()
        return int(metrics.split("\ncoppice_http_requests_running ")[1].split()[0]) - 1

    def test_a_query_ends_when_the_browser_leaves(self) -> None:
        client = self.send("POST /v1/query", self.bearer, {"xpath": ENDLESS})
        wait_until(lambda: self.running_requests() == 1)
        client.close()
        wait_until(lambda: self.running_requests() == 0)

    def test_the_browser_is_given_a_ticket_that_works_once(self) -> None:
        opener, opened = self.scratch / "xdg-open", self.scratch / "opened"
        opener.write_text(f'#!/bin/sh\necho "$1" > {opened}.new && mv {opened}.new {opened}\n')
        opener.chmod(0o700)
        server, address = self.serve(DISPLAY=":9", PATH=f"{self.scratch}:{os.environ['PATH']}")
        self.addCleanup(self.interrupt, server)
        wait_until(opened.exists)
        self.place = urlsplit(opened.read_text().strip())
        self.assertNotIn(urlsplit(address).query.removeprefix("token="), self.place.query)
        first = self.call(f"GET /?{self.place.query}", {})
        self.assertEqual(first.headers["Refresh"], f"0; url=/?{urlsplit(address).query}")
        self.assertEqual(self.call(f"GET /?{self.place.query}", {}).status, 401)

    def test_a_port_in_use_is_an_error(self) -> None:
        self.assertIn("a free port", self.coppice("ui", f"--port={self.place.port}", status=1))


if __name__ == "__main__":
    unittest.main()
