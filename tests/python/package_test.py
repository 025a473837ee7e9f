"""The Python package, on files, on a local database, and on the same database at its address."""

import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import unittest
from contextlib import chdir
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from typing import Any
from unittest import mock

import coppice
from coppice.items import item_from_json
from coppice.streams import lines_of

PROJECT = Path(__file__).resolve().parents[2]
BOOKS = """<shelf>
<book id="9007199254740993"><title>A &lt;b&gt;</title><year>2020</year><by>Ada</by><by>Bo</by>
  <loan due="2024-02-29" at="2024-01-01T10:00:00Z"/></book>
<book><title>里山</title><year>1999</year></book>
</shelf>"""
ROWS = [{"id": 9007199254740993, "title": "A <b>", "year": 2020, "by": ["Ada", "Bo"],
         "loan": {"due": date(2024, 2, 29), "at": datetime(2024, 1, 1, 10, tzinfo=timezone.utc)}},
        {"id": None, "title": "里山", "year": 1999, "by": None, "loan": None}]


class InFolder(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        logging.getLogger("coppice").setLevel(logging.ERROR)
        cls.enterClassContext(chdir(cls.enterClassContext(tempfile.TemporaryDirectory())))
        Path("books.xml").write_text(BOOKS, encoding="utf-8")
        Path("-damaged.xml").write_text("<r>fish & chips</r>")

    def assert_books(self, table: coppice.Table) -> None:
        self.assertEqual(list(table), ROWS)
        self.assertEqual(table.to_arrow().to_pylist(), ROWS)
        self.assertEqual(table.notes, ["Records: /shelf/book (2). --record chooses others."])
        frame = table.to_pandas(flatten=True)
        self.assertEqual(list(frame), ["id", "title", "year", "by", "loan.due", "loan.at"])
        self.assertEqual(int(frame["id"][0]), 9007199254740993)
        table.write("books.csv")
        self.assertTrue(Path("books.csv").read_text().startswith("id,title,year,by,loan.due"))
        shown = table._repr_html_()
        for part in "<td>A &lt;b&gt;</td>", "list of string", "2 rows × 5 columns":
            self.assertIn(part, shown)


class Files(InFolder):
    def test_a_table_in_every_form(self) -> None:
        self.assert_books(coppice.read(Path("books.xml")))

    def test_options(self) -> None:
        table = coppice.read(["books.xml"], record="//book[year > $y]", variables={"y": 2000},
                             columns={"n": "count(by)"}, source=True, strings=True)
        self.assertEqual(list(table), [{"n": "2", "_source": "books.xml"}])
        schema = coppice.read("books.xml").schema()
        self.assertEqual(coppice.read("books.xml", schema=schema, limit=1).to_arrow().to_pylist(),
                         ROWS[:1])
        self.assertEqual(list(coppice.read("-damaged.xml", lenient=True, max_depth=9)),
                         [{"text": "fish & chips"}])

    def test_errors_have_their_codes(self) -> None:
        cases: list[tuple[str, dict[str, Any], str]] = [
            ("absent.xml", {}, "not_found"), ("-damaged.xml", {}, "bad_input"),
            ("books.xml", {"record": "//["}, "bad_query"), ("books.xml", {"lenent": True}, "usage"),
            ("books.xml", {"columns": {"a/b": "title"}}, "usage"),
            ("books.xml", {"max_depth": 1}, "limit")]
        for name, options, code in cases:
            with self.assertRaises(coppice.Error) as raised:
                coppice.read(name, **options).to_arrow()
            self.assertEqual(raised.exception.code, code, raised.exception)

    def test_what_is_missing_says_how_to_get_it(self) -> None:
        with mock.patch.dict(os.environ, COPPICE="", PATH=""):
            self.assertRaisesRegex(coppice.ProgramMissing, "scripts/package", coppice.read, "x")
            self.assertRaises(coppice.ProgramMissing, coppice.connect, "db")
        with mock.patch.dict(sys.modules, {"pandas": None}):
            self.assertRaisesRegex(ImportError, "pip install", coppice.read("books.xml").to_pandas)


class Databases(InFolder):
    local: coppice.Database
    remote: coppice.Database
    address: str

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        # The path of its socket is too long to be used as it is.
        folder = Path("d" * 120)
        cls.local = coppice.connect(folder)
        cls.addClassCleanup(cls.local.stop)
        greeting = subprocess.run(
            [os.environ["COPPICE"], "start", "--db", folder, "--workers=2", "--listen=127.0.0.1:0"],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=True).stdout
        cls.address = re.findall(r"http://127.0.0.1:\d+", greeting)[0]
        cls.remote = coppice.connect(cls.address, token=(folder / "api.token").read_text())
        cls.local.load("books.xml", collection="books")

    def test_tables(self) -> None:
        for db in self.local, self.remote:
            self.assert_books(db.table(collection="books"))
            self.assertEqual(list(db.table("//book[year = $y]", y=1999, columns=["title"])),
                             [{"title": "里山"}])

    def test_queries(self) -> None:
        for db in self.local, self.remote:
            self.assertEqual(list(db.query("//book[year = $y]/title", y=2020)),
                             [coppice.Item("element", "A <b>", "title", "books.xml")])
            for text, value in [("count(//by)", 2), ("1 div 4", 0.25), ("1 div 0", float("inf")),
                                ("boolean(//by)", True), ("string($limit)", "it's")]:
                found = db.query(text, variables={"limit": "it's"}).values()
                self.assertEqual([(each, type(each)) for each in found], [(value, type(value))])
            results = db.query("//boook")
            self.assertEqual(results.values(), [])
            self.assertIn("boook", results.notes[0])

    def test_loads(self) -> None:
        for name, db in ("local", self.local), ("remote", self.remote):
            self.assertRaises(coppice.BadInput, db.load, "-damaged.xml", collection=name)
            self.assertRaises(coppice.NotFound, db.load, "absent.xml")
            for replaced in 0, 1:
                summary = db.load("-damaged.xml", collection=name, lenient=True)
                self.assertEqual((summary.documents, summary.replaced), (1, replaced))
            self.assertIn("ampersand", summary.notes[0])
            self.assertEqual(db.query("/r", collection=name).values(), ["fish & chips"])

    def test_keyed_loads(self) -> None:
        Path("base.xml").write_text('<all><r k="1" v="5">a</r><r k="2" v="5">b</r></all>')
        Path("news.xml").write_text(
            '<all><r k="1" v="6">c</r><r k="1" v="4">old</r><gone v="7">2</gone></all>')
        for name, db in ("keyed-local", self.local), ("keyed-remote", self.remote):
            self.assertEqual(db.load("base.xml", collection=name, record="//r", key="@k",
                                     version="@v", delete="//gone", delete_key=".").added, 2)
            summary = db.load("news.xml", collection=name)
            self.assertEqual((summary.replaced, summary.ignored, summary.deleted), (1, 1, 1))
            self.assertEqual(list(db.table(collection=name, source=True)),
                             [{"k": 1, "v": 6, "text": "c", "_source": "1"}])
            self.assertEqual([db.load("news.xml", collection=name, again=again).skipped_files
                              for again in (False, True)], [1, 0])

    def test_errors(self) -> None:
        self.assertRaises(coppice.BadQuery, self.local.query, "//[")
        self.assertRaises(coppice.NotFound, self.remote.query, "/", collection="absent")
        self.assertRaises(coppice.NotFound, coppice.connect("absent").query, "/")
        self.assertRaises(coppice.UsageError, coppice.connect(self.address, "wrong").query, "/")
        self.assertRaises(TypeError, self.local.query, "$x", x=None)

    def test_answers_stream_and_a_late_error_is_raised(self) -> None:
        Path("long.xml").write_text("<l>" + "<n>1</n>" * 100_000 + "<n>last</n></l>")
        self.local.load("long.xml", collection="long", segment_size="64K")
        with self.remote.query("//n") as one, self.remote.query("//n") as other:
            self.assertEqual((next(one).value, next(other).value), ("1", "1"))
        schema = self.local.table("/l/n", limit=5).schema()
        Path("kept.jsonl").write_text("earlier")
        with self.assertRaisesRegex(coppice.BadInput, "'last'"):
            self.remote.table(schema=schema).write("kept.jsonl")
        self.assertEqual(Path("kept.jsonl").read_text(), "earlier")
        self.assertEqual(list(Path().glob(".coppice*")), [])

    def test_a_stopped_cluster_starts_when_it_is_needed(self) -> None:
        db = coppice.connect("other")
        self.addCleanup(db.stop)
        db.load("books.xml")
        db.stop()
        self.assertEqual(db.query("count(//book)").values(), [2])


class Values(unittest.TestCase):
    def test_a_value_has_the_type_that_suits_its_xs_type(self) -> None:
        for xs_type, text, value in [
                ("xs:integer", "123456789012345678901", 123456789012345678901),
                ("xs:decimal", "0.1000000000000000000001", Decimal("0.1000000000000000000001")),
                ("xs:double", "3", 3.0), ("xs:double", '"-INF"', float("-inf")),
                ("xs:date", '"2024-02-29"', date(2024, 2, 29)),
                ("xs:date", '"2024-02-29+02:00"', "2024-02-29+02:00"),
                ("xs:dateTime", '"2024-01-01T10:00:00Z"',
                 datetime(2024, 1, 1, 10, tzinfo=timezone.utc)),
                ("xs:dayTimeDuration", '"-P1DT0.5S"', -timedelta(days=1, seconds=0.5)),
                ("xs:hexBinary", '"0AFF"', b"\n\xff"), ("xs:string", '"7"', "7")]:
            line = f'{{"type": "string", "value": {text}, "xs_type": {json.dumps(xs_type)}}}'
            found = item_from_json(line.encode()).value
            self.assertEqual((found, type(found)), (value, type(value)))

    def test_lines_may_span_chunks(self) -> None:
        self.assertEqual(list(lines_of([b"a", b"b", b"c\nd\ne", b"\n"])), [b"abc", b"d", b"e"])


class Installing(InFolder):
    def test_pip_builds_and_installs_it_with_no_index(self) -> None:
        pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        environment = os.environ | {"PYTHONPATH": "site", "PYTHONDONTWRITEBYTECODE": "1"}
        subprocess.run([*pip, "wheel", "--no-index", PROJECT / "python"], env=environment,
                       check=True)
        _, version = subprocess.check_output([os.environ["COPPICE"], "--version"]).decode().split()
        subprocess.run([*pip, "install", "--no-index", "--target", "site",
                        f"coppice-{version}-py3-none-any.whl"], check=True, capture_output=True)
        self.assertTrue(Path("site/coppice/py.typed").exists())
        # Without its site packages, this Python has neither pyarrow nor pandas.
        script = "import coppice; print([row['year'] for row in coppice.read('books.xml')])"
        self.assertEqual(subprocess.run([sys.executable, "-S", "-c", script], env=environment,
                                        capture_output=True).stdout, b"[2020, 1999]\n")


if __name__ == "__main__":
    unittest.main()
