"""Applies random change files, and compares every state with a plain dictionary.

Restarts, kills, resizes, backups and repacking come in between, while another client queries.
$COPPICE_SEED picks the changes, and $COPPICE_STEPS says how many loads there are.
"""

import json
import os
import random
import signal
import threading
import time
import unittest
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace

from scratch import PATIENCE, Scratch, descendants, wait_for

STEPS = int(os.environ.get("COPPICE_STEPS", 40))
KEYS = [str(number * 7919 % 1000) for number in range(300)] + ["a#2", "a", "./b", "é 里", "it's"]
ALL = "string-join(/r/b, ' ')"


@dataclass(frozen=True)
class Change:
    key: str
    version: int
    body: str | None  # None for a deletion

    def xml(self) -> str:
        if self.body is None:
            return f'<d v="{self.version}"><k>{self.key}</k></d>'
        return f'<r v="{self.version}"><b>{self.body}</b><k> {self.key}\n</k></r>'


File = tuple[Change, ...]


@dataclass
class Model:
    has_versions: bool
    latest: dict[str, Change] = field(default_factory=dict)  # in load order
    applied: frozenset[File] = frozenset()

    def records(self) -> list[Change]:
        return [change for change in self.latest.values() if change.body is not None]

    def bodies(self) -> str:
        return " ".join(str(record.body) for record in self.records())

    def after(self, files: list[File], again: bool) -> tuple["Model", Counter[str]]:
        model = replace(self, latest=dict(self.latest))
        counts: Counter[str] = Counter()
        for file in files:
            if file in model.applied and not again:
                counts["skipped_files"] += 1
                continue
            model.applied |= {file}
            counts.update(map(model.apply, file))
        counts["ignored"] += counts["unknown_deletions"]
        return model, +counts

    def apply(self, change: Change) -> str:
        old = self.latest.get(change.key)
        if old and self.has_versions and change.version < old.version:
            return "ignored"
        self.latest.pop(change.key, None)
        self.latest[change.key] = change
        if old and old.body is not None:
            return "deleted" if change.body is None else "replaced"
        return "unknown_deletions" if change.body is None else "added"


class Dictionary(Scratch):
    model: Model

    def setUp(self) -> None:
        super().setUp()
        self.dice = random.Random(int(os.environ.get("COPPICE_SEED", 0)))
        self.files: list[File] = []
        self.bodies = 0
        self.states = {""}  # that a query may see
        self.seen: set[str] = set()

    def new_file(self) -> File:
        changes = []
        for _ in range(self.dice.choice([1, 5, 40, 200])):
            self.bodies += 1
            body = None if self.dice.random() < 0.2 else f"b{self.bodies}"
            changes.append(Change(self.dice.choice(KEYS),
                                  self.dice.randrange(8 + len(self.files) // 4), body))
        self.files.append(tuple(changes))
        return self.files[-1]

    def load_words(self, files: list[File]) -> list[str]:
        # The names are used again by every load.
        names = [self.write(f"{place}.xml", f"<s>{''.join(map(Change.xml, file))}</s>")
                 for place, file in enumerate(files)]
        return ["load", "-c", "c", "--segment-size=3K", "--format=json", *names]

    def load(self, *options: str) -> None:
        files = [self.dice.choice(self.files) if self.files and self.dice.random() < 0.15
                 else self.new_file() for _ in range(self.dice.randint(1, 4))]
        again = self.dice.random() < 0.1
        self.model, counts = self.model.after(files, again)
        self.states.add(self.model.bodies())
        summary = json.loads(self.coppice(*self.load_words(files), *options, *["--again"] * again))
        names = "added", "replaced", "deleted", "ignored", "unknown_deletions", "skipped_files"
        self.assertEqual({name: summary[name] for name in names if summary[name]}, counts)

    def kill_during_a_load(self) -> None:
        files = [self.new_file() for _ in range(3)]
        after, _ = self.model.after(files, False)
        self.states.add(after.bodies())
        words = self.load_words(files)
        role = self.dice.choice(["coordinator", "worker", "postgres"])
        victim = min(pid for pid, its_role in descendants().items() if its_role == role)
        command = self.launch(*words)
        time.sleep(self.dice.uniform(0.01, 0.08))
        os.kill(victim, signal.SIGKILL)
        command.communicate(timeout=PATIENCE)
        wait_for("the rank to end", lambda: victim not in descendants())
        self.coppice("stop")
        self.assertIn(self.coppice("query", "-c", "c", ALL).rstrip("\n"),
                      [after.bodies()] + [self.model.bodies()] * (command.returncode != 0))
        # Whether the load has happened or not, it has once it is repeated.
        self.coppice(*words)
        self.model = after

    def remove(self) -> None:
        keys = [record.key for record in self.model.records() if self.dice.random() < 0.1]
        for key in keys:
            del self.model.latest[key]
        self.states.add(self.model.bodies())
        if keys:
            self.coppice("remove", *keys)

    def restore(self) -> None:
        backup = f"{self.bodies}.backup"
        self.coppice("backup", backup)
        self.coppice("stop")
        self.database = self.folder / f"db{self.bodies}"
        self.coppice("restore", backup)

    def compare(self) -> None:
        records = self.model.records()
        self.assertEqual(self.coppice("list", "-c", "c").splitlines(),
                         [record.key for record in records])
        self.assertEqual(self.coppice("query", "-c", "c", f"concat(count(/r), ':', {ALL})"),
                         f"{len(records)}:{self.model.bodies()}\n")
        key = self.dice.choice(KEYS)
        held = self.model.latest.get(key)
        if held and held.body is not None:
            self.assertIn(held.xml(), self.coppice("get", key))
        else:
            self.assertIn("no document named", self.coppice("get", key, status=1))

    def watch(self, done: threading.Event) -> None:
        while not done.wait(0.01):
            with suppress(Exception), self.connect() as client:  # the cluster is often down
                client.request("POST", "/v1/query", json.dumps({"xpath": ALL}))
                answer = client.getresponse()
                if answer.status == 200 and (text := answer.read().decode()).endswith("\n"):
                    self.seen.add(text[:-1])

    def run_changes(self, has_versions: bool, key: str) -> None:
        self.model = Model(has_versions)
        self.coppice("start", "--workers=2", "--replicas=2")
        self.load("--record=/s/r", f"--key={key}", "--delete=/s/d",
                  *["--version=@v"] * has_versions)
        done = threading.Event()
        watcher = threading.Thread(target=self.watch, args=[done])
        watcher.start()
        self.addCleanup(watcher.join)
        self.addCleanup(done.set)
        for step in range(1, STEPS + 1):
            self.load()
            if step % 7 == 0:
                self.remove()
            if step % 13 == 0:
                self.kill_during_a_load()
            if step % 40 == 10:
                self.coppice("resize", str(self.dice.randint(3, 4)))
            if step % 40 == 30:
                self.restore()
            self.compare()
        done.set()
        watcher.join()
        self.assertGreater(len(self.seen), STEPS // 8)
        self.assertEqual(self.seen - self.states, set())
        self.coppice("check")
        self.assert_space_comes_back()

    def assert_space_comes_back(self) -> None:
        def total(statement: str) -> int:
            return int(self.sql("coppice_catalog", statement)[0])

        wait_for("the repacking", lambda: total(
            "SELECT count(*) FROM segments WHERE 4 * live_bytes <= 3 * source_bytes") == 0)
        wait_for("the layers to merge",
                 lambda: total("SELECT cardinality(layers) / 5 FROM collections") <= 7)
        wait_for("the rows to go", lambda: total(
            "SELECT sum(source_bytes) FROM documents") < 1.4 * total(
            "SELECT source_bytes FROM collections"))
        self.await_no_garbage()
        self.compare()
        self.coppice("remove", "-c", "c", "--all")
        wait_for("the index to go", lambda: total(
            "SELECT count(*) + (SELECT count(*) FROM documents) FROM index_blocks") == 0)

    def test_the_later_one_wins(self) -> None:
        self.run_changes(has_versions=False, key="k")

    def test_the_greater_version_wins(self) -> None:
        self.run_changes(has_versions=True, key="k[last()]")


if __name__ == "__main__":
    unittest.main()
