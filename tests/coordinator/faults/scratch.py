"""A scratch database, and the processes of its cluster. $COPPICE names the program."""

import ctypes
import http.client
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

PATIENCE = 120
_PR_SET_CHILD_SUBREAPER = 36
_PSQL = max(Path("/usr/lib/postgresql").glob("*/bin/psql"), key=lambda path: float(path.parts[-3]))

# Orphans become children of this process, so its descendants are all that its commands have left.
ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def wait_for(what: str, holds: Callable[[], object]) -> None:
    for _ in range(PATIENCE * 50):
        if holds():
            return
        time.sleep(0.02)
    raise TimeoutError(f"waited in vain for {what}; running: {descendants()}")


def _role(pid: int, name: str, parents_name: str) -> str:
    if name == "coppice-node":
        is_first = b"\0PMI_RANK=0\0" in b"\0" + Path(f"/proc/{pid}/environ").read_bytes()
        return "coordinator" if is_first else "worker"
    if name == parents_name == "postgres":
        return "backend"
    return {"mpirun.mpich": "mpirun", "hydra_pmi_proxy": "proxy"}.get(name, name)


def descendants() -> dict[int, str]:
    """The role of each one that is alive, by its id."""
    children: dict[int, list[tuple[int, str, bool]]] = {}
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError), open(f"/proc/{pid}/stat", errors="replace") as stat:
            name, _, rest = stat.read().partition("(")[2].rpartition(")")
            if fields := rest.split():
                is_alive = fields[0] != "Z" or int(fields[17]) > 1
                children.setdefault(int(fields[1]), []).append((int(pid), name, is_alive))
    roles = {}
    family = [(os.getpid(), "")]
    for parent, parents_name in family:
        for child, name, is_alive in children.get(parent, []):
            family.append((child, name))
            with suppress(OSError):
                if is_alive:
                    roles[child] = _role(child, name, parents_name)
    return roles


def numbers(name: str, version: int, count: int) -> str:
    """A document of which `FINGERPRINTS` gives `fingerprint`, if it is whole."""
    items = "".join(f"<n><k>{version + n}</k></n>" for n in range(count))
    return f"<d name='{name}' version='{version}'>{items}</d>"


FINGERPRINTS = "concat(/d/@name, ' ', /d/@version, ' ', count(//n), ' ', sum(//n/k))"


def fingerprint(name: str, version: int, count: int) -> str:
    return f"{name} {version} {count} {sum(range(version, version + count))}"


class Scratch(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.database = self.folder / "db"
        self.addCleanup(self.stop)

    def stop(self) -> None:
        try:
            self.coppice("stop")
            wait_for("every process to end", lambda: not descendants())
        finally:
            for pid in descendants():
                os.kill(pid, signal.SIGKILL)

    def launch(self, *words: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [os.environ["COPPICE"], *words, "--db", self.database], cwd=self.folder, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def coppice(self, *words: str, status: int = 0) -> str:
        """The output of a command that succeeds, or the message of one that is to fail."""
        command = self.launch(*words)
        output, message = command.communicate(timeout=PATIENCE)
        self.assertEqual(command.returncode, status, f"{words}: {message}\n{self.logs()}")
        return message if status else output

    def logs(self) -> str:
        files = [*self.database.glob("*.log*"), *self.database.glob("postgres/*.log*")]
        text = ""
        for file in files:
            with suppress(OSError):
                text += f"--- {file.name}\n{file.read_text()[-1500:]}"
        return text

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return name

    def fingerprints(self) -> list[str]:
        return self.coppice("query", "--per-doc", FINGERPRINTS).splitlines()

    def connect(self) -> closing[http.client.HTTPConnection]:
        client = http.client.HTTPConnection("localhost")
        client.sock = socket.socket(socket.AF_UNIX)
        try:
            client.sock.connect(str(self.database / "api.sock"))
        except OSError:
            client.close()
            raise
        client.sock.settimeout(PATIENCE)
        return closing(client)

    def metric(self, name: str) -> float:
        """The sum over its labels."""
        with self.connect() as client:
            client.request("GET", "/metrics")
            page = client.getresponse().read().decode()
        return sum(map(float, re.findall(rf"^coppice_{name}\b.* (\S+)$", page, re.MULTILINE)))

    def await_quiet(self) -> None:
        wait_for("the requests to end", lambda: self.metric("http_requests_running") == 1)

    def sql(self, database: str, statement: str) -> list[str]:
        return subprocess.check_output(
            [_PSQL, "-XAt", "-h", self.database / "postgres", "-p", "5432", "-U", "coppice",
             "-c", statement, database], text=True).split()

    def await_no_garbage(self) -> None:
        """Until the stores hold exactly what the catalog names."""
        def agree() -> bool:
            named = self.sql("coppice_catalog", "SELECT unnest(homes), id FROM segments"
                             " UNION SELECT store, id FROM copies")
            return set(named) == {
                row for store in self.sql("coppice_catalog", "SELECT id FROM stores")
                for row in self.sql(f"coppice_store_{store}",
                                    f"SELECT DISTINCT {store}, segment FROM blocks")}
        wait_for("the garbage to go", agree)
