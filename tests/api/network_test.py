"""Tokens, limits, timeouts and metrics."""

import json
import re
import select
import socket
import unittest
from contextlib import suppress
from pathlib import Path

from served import LOOPBACK, READING, WRITING, Served, read_to_end, wait_until

# About 200 MB of answer, which no socket's buffers hold.
NEST = b"<n>" * 200 + b"x" * 1_000_000 + b"</n>" * 200


class Tokens(Served):
    def test_only_the_whole_token_is_taken(self) -> None:
        token = self.token(WRITING)
        for wrong in ["", "Bearer", "Bearer ", token, f"Basic {token}", f"Bearer {token[:-1]}",
                      f"Bearer {token}0", f"Bearer {token[:-1]}x", f"Bearer x{token[1:]}"]:
            answer = self.call("GET /v1/status", headers={"Authorization": wrong})
            self.assert_error(answer, 401, "usage", "token")
            self.assertRegex(answer.headers["WWW-Authenticate"], "^Bearer")
            self.assertEqual(answer.headers["Connection"], "close")
        self.succeed("GET /v1/status", headers={"Authorization": f"bearer  {token}"})

    def test_they_are_kept_private(self) -> None:
        self.succeed("GET /v1/status")
        public = self.greeting.encode() + (self.database / "cluster.log").read_bytes()
        worker = self.succeed("GET /v1/status").json()["workers"][0]["pid"]
        public += Path(f"/proc/{worker}/cmdline").read_bytes()
        self.assertNotEqual(self.token(WRITING), self.token(READING))
        for file in [WRITING, READING]:
            self.assertEqual((self.database / file).stat().st_mode & 0o777, 0o600)
            self.assertIn(str(self.database / file), self.greeting)
            self.assertNotIn(self.token(file).encode(), public)

    def test_a_restart_replaces_only_a_token_that_is_gone(self) -> None:
        writing, reading = self.token(WRITING), self.token(READING)
        self.coppice("stop")
        (self.database / READING).write_text("")
        self.assertIn("does not hold a token",
                      self.coppice("start", f"--listen={LOOPBACK}:0", status=1))
        (self.database / READING).chmod(0o640)
        self.assertIn("open to other users",
                      self.coppice("start", f"--listen={LOOPBACK}:0", status=1))
        (self.database / READING).unlink()
        self.start()
        self.assertEqual(self.token(WRITING), writing)
        revoked = {"Authorization": f"Bearer {reading}"}
        self.assertEqual(self.call("GET /v1/status", headers=revoked).status, 401)
        self.succeed("GET /v1/status", token=READING)


class Starting(Served):
    options = ["--max-body=1M"]

    def test_the_port_is_open_until_the_cluster_is_stopped(self) -> None:
        before = self.succeed("GET /v1/cluster").json()["network"]
        self.assertIn(before["listen"], self.coppice("start", "--listen", before["listen"]))
        self.assertIn("otherwise", self.coppice("start", "--listen", before["listen"],
                                                "--max-body=2M", status=1))
        self.coppice("resize", "1")
        self.assertEqual(self.succeed("GET /v1/cluster").json()["network"], before)

        self.coppice("stop")
        with socket.create_server((LOOPBACK, 0)) as rival:
            taken = f"--listen={LOOPBACK}:{rival.getsockname()[1]}"
            self.assertIn("already in use", self.coppice("start", taken, status=1))
        self.coppice("start")
        self.assertIsNone(self.succeed("GET /v1/cluster", local=True).json()["network"])
        self.assertIn("without --listen", self.coppice("start", f"--listen={LOOPBACK}:0", status=1))

    def test_wrong_options_are_usage_errors(self) -> None:
        for address in ["8470", ":8470", LOOPBACK, f"{LOOPBACK}:", f"{LOOPBACK}:70000", "::1:80"]:
            self.assertIn("HOST:PORT", self.coppice("start", "--listen", address, status=2))
        self.assertIn("needs --listen", self.coppice("start", "--max-body=1M", status=2))


class Limits(Served):
    options = ["--max-body=2M", "--max-connections=4", "--client-timeout=1.5"]

    def setUp(self) -> None:
        self.wait_for_quiet()

    def wait_for_quiet(self) -> None:
        wait_until(lambda: self.metrics()["http_connections"] == 1)

    def ask_and_stall(self, local: bool, **query: object) -> socket.socket:
        self.succeed("POST /v1/load?name=nest&collection=nest", NEST)
        body = json.dumps({"xpath": "//n", "collection": "nest", **query}).encode()
        connection = self.connect(local)
        connection.sendall(self.head("POST /v1/query", f"Content-Length: {len(body)}",
                                     "TE: trailers", "Connection: close") + body)
        return connection

    def test_sizes(self) -> None:
        large = b"<a>" + b"x" * 3_000_000 + b"</a>"
        for body in (large, [large]):
            self.assert_error(self.call("POST /v1/load?name=large&lenient=true", body), 413,
                              "limit", "2097152 bytes")
        self.assert_error(self.call("GET /v1/document?name=large"), 404, "not_found")
        self.succeed("POST /v1/load?name=large", large, local=True)
        self.assert_error(self.call("GET /v1/status", headers={"A": "x" * 70_000}), 431, "limit")
        self.assert_error(self.call("POST /v1/query", b"[" * 1000), 400, "usage", "nests")
        self.succeed("POST /v1/query", {"xpath": "'\"" + "[" * 1000 + "'"})

    def test_too_many_connections_leave_the_owner_in(self) -> None:
        held = [self.connect() for _ in range(4)]
        self.assertRegex(read_to_end(self.connect()), b"(?s)^HTTP/1.1 503 .*all 4 connections")
        self.assertEqual(self.metrics()["http_connections_refused_total"], 1)
        for connection in held:
            with connection:
                self.assertEqual(read_to_end(connection), b"")  # closed for being idle
        self.wait_for_quiet()
        self.succeed("GET /v1/status")

    def test_a_request_that_stalls_is_ended(self) -> None:
        in_body, in_head = self.connect(), self.connect()
        in_body.sendall(self.head("POST /v1/load?name=slow", "Content-Length: 9") + b"<a/>")
        in_head.sendall(b"GET /v1/status HTTP/1.1\r\nSlow: ")
        with suppress(ConnectionError):
            while not select.select([in_head], [], [], 0.1)[0]:
                in_head.sendall(b"x")
        for connection in [in_head, in_body]:
            self.assertRegex(connection.recv(4096), b"^HTTP/1.1 408 ")
        self.assert_error(self.call("GET /v1/document?name=slow"), 404, "not_found")

    def test_a_reader_that_stalls_is_dropped(self) -> None:
        connection = self.ask_and_stall(local=False)
        wait_until(lambda: self.ended("/v1/query", 503) == 1)
        self.assertFalse(read_to_end(connection).endswith(b"\r\n0\r\n\r\n"))

    def test_a_timeout_ends_a_query_whose_reader_stalls(self) -> None:
        connection = self.ask_and_stall(local=True, timeout_seconds=2)
        wait_until(lambda: self.ended("/v1/query", 504) == 1)
        head, _, rest = read_to_end(connection).partition(b"\r\n\r\n")
        self.assertIn(b"chunked", head)
        while (size := int(rest[:rest.index(b"\r\n")], 16)) > 0:
            rest = rest[rest.index(b"\r\n") + 2 + size + 2:]
        self.assertRegex(rest, b"^0\r\nCoppice-Error: .*timed out after 2 s.*\r\n\r\n$")

    def test_a_rebalance_ends_when_its_client_leaves(self) -> None:
        self.succeed("POST /v1/load?name=nest&collection=nest", NEST)
        self.succeed("POST /v1/workload", {"queries": [f"//n[{n}]" for n in range(200)]})
        with self.connect(local=True) as connection:
            connection.sendall(self.head("POST /v1/rebalance", "Content-Length: 2") + b"{}")
        wait_until(lambda: self.ended("/v1/rebalance", 504) == 1)

    def test_metrics_are_in_prometheus_format(self) -> None:
        self.call("GET /no-such-route")
        page = self.succeed("GET /metrics", token=READING).body.decode()
        label = r'[a-z]+="[^"\\\n]*"'
        family = (r"# HELP (coppice_\w+) .+\n# TYPE \1 (?:gauge|counter|histogram)\n"
                  rf"(?:\1(?:_bucket|_sum|_count)?(?:{{{label}(?:,{label})*}})? [-+.e\d]+\n)*")
        self.assertEqual(re.sub(family, "", page), "")
        metrics, status = self.metrics(), self.succeed("GET /v1/status").json()
        self.assertEqual(metrics["documents"], status["documents"])
        self.assertEqual(metrics['http_requests_total{method="",path="",status="404"}'], 1)
        route = 'method="GET",path="/metrics"'
        buckets = [value for name, value in metrics.items() if f"_bucket{{{route}" in name]
        self.assertEqual(buckets, sorted(buckets))
        self.assertEqual(buckets[-1], metrics[f"http_request_duration_seconds_count{{{route}}}"])


if __name__ == "__main__":
    unittest.main()
