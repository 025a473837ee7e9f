"""Runs the console blocks of docs/api.md in one shell. In their output, ... stands for any text."""

import os
import re
import socket
import subprocess
import tempfile
import unittest

from served import COPPICE, LOOPBACK, PATIENCE, PROJECT

DOCUMENTED_PORT = "8470"
# A command goes on while its lines end in a backslash or a pipe.
EXAMPLE = re.compile(r"^\$ ((?:.*[\\|]\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def examples() -> list[tuple[str, str]]:
    with socket.create_server((LOOPBACK, 0)) as free:
        port = str(free.getsockname()[1])
    page = (PROJECT / "docs/api.md").read_text().replace(DOCUMENTED_PORT, port)
    blocks = re.findall(r"^```console\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    return EXAMPLE.findall("".join(blocks))


class Examples(unittest.TestCase):
    def test_each_prints_what_the_page_shows(self) -> None:
        shown = examples()
        self.assertGreater(len(shown), 10)
        scratch = self.enterContext(tempfile.TemporaryDirectory())
        environment = os.environ | {"COPPICE_DB": f"{scratch}/db", "no_proxy": "*",
                                    "PATH": f"{COPPICE.parent}:{os.environ['PATH']}"}
        self.addCleanup(
            lambda: subprocess.run([COPPICE, "stop"], env=environment, capture_output=True))
        script = "".join(f"{command}\nprintf '\\0'\n" for command, _ in shown)
        printed = subprocess.run(["bash", "-e", "-c", script], cwd=PROJECT, env=environment,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                 timeout=PATIENCE).stdout.split("\0")
        for (command, expected), output in zip(shown, printed):
            with self.subTest(command):
                pattern = ".*".join(map(re.escape, expected.split("...")))
                self.assertRegex(output, rf"\A{pattern}\Z")
        self.assertEqual(len(printed), len(shown) + 1, "a command failed")


if __name__ == "__main__":
    unittest.main()
