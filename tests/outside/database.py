"""The built coppice on a scratch database, and the count of a suite."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class Refused(Exception):
    """A command ended with an error."""


@dataclass
class Database:
    program: Path
    folder: Path
    notes: str = ""  # what the last command wrote to standard error

    def run(self, command: str, *words: str | Path) -> bytes:
        done = subprocess.run(
            [self.program, command, "--db", self.folder / "db", *words],
            capture_output=True, stdin=subprocess.DEVNULL)
        if done.returncode != 0:
            raise Refused(done.stderr.decode())
        self.notes = done.stderr.decode()
        return done.stdout

    def items(self, query: str, *words: str) -> list[dict[str, Any]]:
        lines = self.run("query", "--format", "json", *words, "--", query)
        return [json.loads(line) for line in lines.splitlines()]


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0

    def compare(self, what: str, actual: object, expected: object) -> None:
        if actual == expected:
            self.passed += 1
        else:
            self.failed += 1
            print(f"FAILED {what}: {actual!r:.300} is not {expected!r:.300}")


def read_table(path: Path) -> list[list[str]]:
    """The rows of a tab-separated file, without its header."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines[1:]]
