"""DuckDB, as a whole command or as one warm process."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .processes import Failure, peak_bytes, run

_BENCH = Path(__file__).resolve().parent.parent
DATA_PYTHON = _BENCH.parent / "scripts/data-python"
_DRIVER: list[str | Path] = [DATA_PYTHON, "-I", _BENCH / "peers/duckdb_driver.py"]


@dataclass(frozen=True)
class Reply:
    """`answer` has a line for each row, as `coppice query --format text` prints items."""

    answer: str
    seconds: float
    bytes_read: int


def sql_string(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def install_data_python() -> None:
    """Installs DuckDB, pyarrow, pandas and lxml, unless the cache has them."""
    if subprocess.run([DATA_PYTHON, "-c", ""]).returncode != 0:
        raise Failure("scripts/data-python cannot install DuckDB and pyarrow")


def _reply(line: str) -> Reply:
    fields = json.loads(line)
    return Reply("".join(f"{value}\n" for value in fields["values"]), fields["seconds"],
                 fields["bytes"])


def duckdb_command(statement: str) -> tuple[Reply, float]:
    """Runs a statement in a new process, and also returns that process's seconds."""
    done = run([*_DRIVER, statement])
    return _reply(done.output), done.seconds


class DuckDB:
    """One process with one connection and DuckDB's default settings."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process = process

    def ask(self, statement: str) -> Reply:
        assert self._process.stdin is not None and self._process.stdout is not None
        print(json.dumps(statement), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise Failure(f"DuckDB failed on {statement}")
        return _reply(line)

    def peak_bytes(self) -> int:
        return peak_bytes(self._process.pid)


@contextmanager
def running_duckdb() -> Iterator[DuckDB]:
    with subprocess.Popen(_DRIVER, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          encoding="utf-8") as process:
        yield DuckDB(process)
