"""Runs the `python` blocks of the manual, each page's in one interpreter."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
COPPICE = os.environ["COPPICE"]


class Manual(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "examples").symlink_to(PROJECT / "examples")

    def coppice(self, *words: str, given: bytes = b"") -> bytes:
        return subprocess.run([COPPICE, *words], cwd=self.folder, input=given,
                              capture_output=True).stdout

    def output_of(self, page: str) -> str:
        blocks = re.findall(r"^```python\n(.*?)^```", (PROJECT / page).read_text(), re.M | re.S)
        done = subprocess.run([sys.executable, "-B", "-c", "".join(blocks)], cwd=self.folder,
                              env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True,
                              text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_the_page_on_python(self) -> None:
        self.addCleanup(self.coppice, "stop", "--db", "db")
        printed = self.output_of("docs/python.md")
        for line in "Körbe aus Weide\n", "book examples/library/catalog.xml\n", "\nbad_query ":
            self.assertIn(line, printed)

    def test_the_walkthrough_draws_its_plot(self) -> None:
        self.coppice("export", "-", "-o", "articles.parquet",
                     given=self.coppice("generate", "citations", "--size", "500K"))
        self.output_of("docs/walkthrough.md")
        self.assertEqual((self.folder / "authors.png").read_bytes()[:4], b"\x89PNG")


if __name__ == "__main__":
    unittest.main()
