"""What keeps a database in order over time: retention, retries, restores and its health."""

import json
import os
import signal
import subprocess
import time
import unittest
from datetime import datetime, timezone

from served import COPPICE, LOOPBACK, PATIENCE, Served, wait_until

QUADRATIC = "//a[@id = preceding-sibling::a/@id]"
SIBLINGS = ("<r>" + "".join(f"<a id='{n}'/>" for n in range(60_000)) + "</r>").encode()


def numbered(numbers: range) -> bytes:
    """Messages of 10 bytes each."""
    return "".join(f"<m>{number:03}</m>" for number in numbers).encode()


class Operations(Served):
    def held(self, collection: str) -> list[int]:
        answer = self.call("POST /v1/query", {"xpath": "/m/text()", "collection": collection})
        return [] if answer.status == 404 else [int(line) for line in answer.body.split()]

    def log(self) -> str:
        return (self.database / "cluster.log").read_text()

    def subscribe(self, name: str, expression: str) -> None:
        self.coppice("subscribe", "--id", name, expression)
        self.addCleanup(self.coppice, "unsubscribe", "--all")

    def test_a_collection_is_kept_within_its_size_and_age(self) -> None:
        self.assertIn("feed\tforever\n", self.coppice("retain", "-c", "feed"))
        self.coppice("retain", "-c", "feed", "--size", "55")
        self.succeed("POST /v1/load?name=a&collection=unruled", numbered(range(9)))
        self.succeed("POST /v1/publish?collection=feed", numbered(range(4)))
        self.succeed("POST /v1/publish?collection=feed", numbered(range(4, 11)))
        wait_until(lambda: self.held("feed") == [6, 7, 8, 9, 10])
        self.assertEqual(self.metrics()['collection_source_bytes{collection="feed"}'], 50)
        self.coppice("retain", "-c", "feed", "--age", "30d")
        self.coppice("stop")
        self.start()
        self.assertEqual(self.coppice("retain"), "feed\t30d or 55 B\n")
        self.assertEqual(len(self.held("feed")), 5)

        self.coppice("retain", "-c", "feed", "--age", "1s")
        wait_until(lambda: "retention removed 5 of the documents in 'feed'" in self.log())
        self.assertEqual((self.held("feed"), len(self.held("unruled"))), ([], 9))
        self.coppice("retain", "-c", "feed", "--forever")
        self.assertEqual(self.coppice("retain"), "")
        for wrong in ("--age 1d", "-c a --age 30", "-c a --age 0d", "-c a --size 1G --forever"):
            self.coppice("retain", *wrong.split(), status=2)
        self.assert_error(self.call("POST /v1/retain", {"collection": "a"}), 400, "usage")

    def test_documents_are_removed_by_their_time_of_arrival(self) -> None:
        self.succeed("POST /v1/load?name=old&collection=timed", numbered(range(3)))
        boundary = int(time.time()) + 1
        wait_until(lambda: time.time() > boundary + 0.05)
        self.succeed("POST /v1/load?name=new&collection=timed", numbered(range(3, 5)))
        self.assertIn("Removed 0", self.coppice("remove", "-c", "timed", "--before", "2001-01-01"))
        version = self.metrics()["catalog_version"]
        self.coppice("remove", "-c", "timed", "--before",
                     datetime.fromtimestamp(boundary, timezone.utc).isoformat())
        self.assertEqual(self.held("timed"), [3, 4])
        self.assertEqual(self.metrics()["catalog_version"], version + 1)
        for wrong in ("--before 2099-01-01", "-c timed --before soon",
                      "-c timed a --before 2099-01-01"):
            self.coppice("remove", *wrong.split(), status=2)

    def test_a_repeat_gets_the_first_answer(self) -> None:
        self.subscribe("all", "/m")
        request, key = "POST /v1/publish?collection=once", {"Idempotency-Key": '"order 7"'}
        first = self.succeed(request, numbered(range(2)), headers=key).json()
        self.succeed("POST /v1/publish", numbered(range(1)))
        self.assertEqual(self.succeed(request, numbered(range(2)), headers=key).json(), first)
        file = self.scratch / "order.xml"
        file.write_bytes(numbered(range(2)))
        self.assertRegex(self.coppice("publish", "-c", "once", "--id", "order 7", str(file)),
                         "Published 2 messages .* 2 deliveries")
        self.assert_error(self.call(request, numbered(range(3)), headers=key), 422, "bad_input")
        file.write_bytes(numbered(range(2)) + b"<broken")
        self.coppice("publish", "-c", "once", "--id", "order 8", str(file), status=1)
        self.coppice("publish", "--id", "a\r\nb", str(file), status=2)
        self.assertEqual(self.held("once"), [0, 1])
        self.assertEqual(self.metrics()["broker_deliveries_total"], first["last_sequence"] + 1)

        self.addCleanup(self.coppice, "broker", "--retain-seconds", "604800")
        self.coppice("broker", "--retain-seconds", "1")
        wait_until(lambda: bool(
            self.succeed(request, numbered(range(2)), headers=key).json() != first))
        self.assertEqual(self.held("once"), [0, 1, 0, 1])

    def test_a_slow_subscription_holds_nothing_up(self) -> None:
        self.subscribe("slow", QUADRATIC)
        before = self.metrics()["broker_deliveries_total"]
        with self.connect(local=True) as publisher:
            publisher.sendall(self.head("POST /v1/publish", f"Content-Length: {len(SIBLINGS)}")
                              + SIBLINGS)
        wait_until(lambda: self.ended("/v1/publish", 504) == 1)

        publisher = self.connect(local=True)
        publisher.sendall(self.head("POST /v1/publish", f"Content-Length: {len(SIBLINGS)}")
                          + SIBLINGS)
        self.succeed("GET /v1/backup")
        self.assertGreater(self.metrics()["last_backup_timestamp_seconds"], 1e9)
        self.coppice("broker")
        self.coppice("unsubscribe", "slow")
        # Had any of these waited for the time limit, there would be an error delivery.
        self.assertIn(b'"failures":0', publisher.recv(4096))
        self.assertEqual(self.metrics()["broker_deliveries_total"], before)

    def test_a_failing_subscription_is_logged_without_the_message(self) -> None:
        self.subscribe("pattern", "/m[matches('a', .)]")
        self.assertEqual(self.succeed("POST /v1/publish", b"<m>(secret</m>").json()["failures"], 1)
        wait_until(lambda: "subscription 'pattern' failed" in self.log())
        self.assertNotIn("secret", self.log())

    def test_listeners_and_their_lag_are_counted(self) -> None:
        self.subscribe("all", "/m")
        with self.connect(local=True) as stalled:
            stalled.sendall(self.head("GET /v1/listen?after=now"))
            stalled.recv(4096)
            self.succeed("POST /v1/publish", (b"<m>" + b"x" * 1_000_000 + b"</m>") * 3)
            metrics = self.metrics()
            self.assertEqual((metrics["broker_listeners"], metrics["broker_listener_lag"]), (1, 3))
        wait_until(lambda: self.metrics()["broker_listeners"] == 0)
        self.assertGreater(metrics["disk_free_bytes"], 0)
        memory = [value for name, value in metrics.items() if name.startswith("rank_memory_bytes")]
        self.assertEqual([value > 1e6 for value in memory], [True] * 3)


class Restores(Served):
    def restore(self, backup: str, folder: str) -> str:
        self.coppice("stop")
        type(self).database = self.scratch / folder
        self.start()
        return self.coppice("restore", str(self.scratch / backup))

    def listen(self, cursor: str, status: int = 0) -> str:
        return self.coppice("listen", "--no-wait", "--format=text", "--cursor",
                            str(self.scratch / cursor), status=status)

    def test_a_cursor_from_before_a_restore_skips_nothing(self) -> None:
        self.coppice("subscribe", "/m")
        self.coppice("retain", "-c", "kept", "--age", "9d")
        key = {"Idempotency-Key": "first"}
        first = self.succeed("POST /v1/publish", numbered(range(2)), headers=key).json()
        self.listen("early")
        self.coppice("backup", str(self.scratch / "first"))
        self.succeed("POST /v1/publish", numbered(range(2, 4)))
        self.listen("late")
        self.assertEqual((self.scratch / "late").read_text(), "4\n")

        self.assertIn("'kept' drops its oldest", self.restore("first", "second-db"))
        again = self.succeed("POST /v1/publish", numbered(range(2)), headers=key).json()
        self.assertEqual(again, first)
        self.succeed("POST /v1/publish", numbered(range(7, 10)))
        self.assertRegex(self.listen("late", status=1), "restored at .* ends with delivery 2")
        self.assert_error(self.call("GET /v1/listen", headers={"Last-Event-ID": "4"}), 409,
                          "not_found", "restored")
        self.assertEqual(self.listen("early"), "007\n008\n009\n")
        last = int((self.scratch / "early").read_text())
        self.assertTrue(4 < last < 2**53)
        self.assertEqual(
            self.coppice("listen", "--no-wait", "--format=text", f"--after={last - 1}"), "009\n")
        self.assertIn("restored", self.coppice("listen", "--no-wait", "--after=4", status=1))

        # A later restore keeps the cursors of the history that its backup has, and no other.
        self.coppice("backup", str(self.scratch / "second"))
        self.succeed("POST /v1/publish", numbered(range(10, 11)))
        self.listen("later")
        self.restore("second", "third-db")
        self.assertIn(f"ends with delivery {last}", self.listen("later", status=1))
        self.succeed("POST /v1/publish", numbered(range(20, 21)))
        self.assertIn(f"ends with delivery {last}", self.listen("later", status=1))
        self.assertEqual(self.listen("new"), "000\n001\n007\n008\n009\n020\n")
        self.coppice("check")
        self.assertEqual(self.listen("early"), "020\n")
        self.assertIn("ends with delivery 2", self.listen("late", status=1))


class RestoredRetention(Served):
    def test_a_changed_rule_ends_the_pause_for_its_own_collection_alone(self) -> None:
        for name in "ab":
            self.succeed(f"POST /v1/load?name=m&collection={name}", numbered(range(3)))
        self.coppice("retain", "-c", "a", "--age", "5s")
        self.coppice("backup", str(self.scratch / "backup"))
        backed_up = time.time()
        self.coppice("stop")
        type(self).database = self.scratch / "restored"
        self.start()
        self.coppice("restore", str(self.scratch / "backup"))
        restored = self.coppice("list", "-c", "a")
        wait_until(lambda: time.time() > backed_up + 6)
        self.coppice("retain", "-c", "b", "--size", "10")
        wait_until(lambda: len(self.coppice("list", "-c", "b").splitlines()) == 1)
        self.assertEqual(self.coppice("list", "-c", "a"), restored)
        self.assertEqual(len(restored.splitlines()), 3)


class Silence(Served):
    @classmethod
    def start(cls) -> None:
        file = cls.scratch / "three.toml"
        file.write_text("replicas = 2\n[launcher]\nsilence = 8\n" + "[[worker]]\n" * 3)
        greeting = cls.coppice("start", "--config", str(file), f"--listen={LOOPBACK}:0")
        cls.port = int(greeting.split(f"{LOOPBACK}:")[1].split(",")[0])

    def test_a_stopped_worker_is_named_and_then_replaced(self) -> None:
        self.succeed("POST /v1/load?name=a", b"<kept/>")
        self.succeed("GET /readyz", token=None)
        stopped = self.succeed("GET /v1/status").json()["workers"][1]["pid"]
        os.kill(stopped, signal.SIGSTOP)
        status = subprocess.Popen([COPPICE, "status", "--no-start", "--format=json", "--db",
                                   self.database], text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        scrape = self.connect(local=True)
        scrape.sendall(self.head("GET /metrics"))
        self.assertEqual(self.succeed("GET /healthz", token=None).body, b"")
        self.assertEqual(self.call("GET /readyz", token=None).status, 503)
        self.assertRegex(scrape.recv(1 << 16), rb'worker_up\{rank="2",\S+ 0\n')
        report, message = status.communicate(timeout=PATIENCE)
        self.assertIn(f"rank 2 does not answer (pid {stopped}", message)
        self.assertEqual((status.returncode, json.loads(report)["degraded"]), (1, True))

        # The broker first asks every worker for its memory, so this waits for the restart.
        self.coppice("broker")
        self.assertEqual(self.coppice("query", "/*"), "<kept/>\n")
        self.assertIn("rank 2 has fallen silent", (self.database / "cluster.log.old").read_text())
        self.coppice("status", "--no-start")


if __name__ == "__main__":
    unittest.main()
