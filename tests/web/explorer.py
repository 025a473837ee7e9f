"""A running `coppice ui` on a scratch database. $COPPICE names the program."""

import os
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

COPPICE = Path(os.environ["COPPICE"]).resolve()
PATIENCE = 120
ENDLESS = "count(for $a in 1 to 999999, $b in 1 to 999999 where $a * $b mod 7 = 8 return 1)"


class Explored(unittest.TestCase):
    """The tests of a class share one database, which starts empty, and one server."""

    scratch: Path
    address: str  # with the token

    @classmethod
    def setUpClass(cls) -> None:
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.addClassCleanup(cls.coppice, "stop")
        cls.coppice("start", "--workers=2")
        server, cls.address = cls.serve("--no-browser")
        cls.addClassCleanup(cls.interrupt, server)

    @classmethod
    def words(cls, *words: str) -> list[str]:
        return [str(COPPICE), *words, "--db", str(cls.scratch / "db")]

    @classmethod
    def coppice(cls, *words: str, status: int = 0) -> str:
        done = subprocess.run(cls.words(*words), text=True, capture_output=True, timeout=PATIENCE)
        assert done.returncode == status, done.stderr
        return done.stdout if status == 0 else done.stderr

    @classmethod
    def serve(cls, *options: str, **environment: str) -> tuple["subprocess.Popen[str]", str]:
        server = subprocess.Popen(cls.words("ui", "--port=0", *options), text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                                  env=os.environ | environment)
        assert server.stdout
        return server, server.stdout.readline().strip()

    @staticmethod
    def interrupt(server: "subprocess.Popen[str]") -> None:
        server.send_signal(signal.SIGINT)
        server.communicate(timeout=PATIENCE)
        assert server.returncode == 0

    def load(self, collection: str, xml: str, *options: str) -> None:
        file = self.scratch / f"{collection}.xml"
        file.write_text(xml)
        self.coppice("load", "-c", collection, *options, str(file))
