"""The explorer's page in a real Chromium, against a real cluster."""

import csv
import gzip
import io
import json
import sys
import unittest
from urllib.parse import urlencode
from xml.sax.saxutils import escape, quoteattr

from chromium import CONTROL, PROGRAM, Chromium
from explorer import ENDLESS, Explored

MARKUP = '<img src=x onerror="alert(1)"></td><script>alert(2)</script>, "quoted"\nand more'
BOOKS = 250


def shop() -> str:
    books = (f"<book id='b{n}' note={quoteattr(MARKUP)} xmlns:map='urn:other'>"
             f"<title>{escape(MARKUP) if n % 2 == 0 else f'=Title {n}'}</title>"
             f"<year>{'n.d.' if n == 0 else 2000 + n % 5}</year>"
             f"<sold>2024-{1 + n % 12:02}-15</sold><map:return>x</map:return></book>"
             for n in range(BOOKS))
    return f"<shop>{''.join(books)}</shop>"


class Page(Explored):
    browser: Chromium

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.browser = Chromium(cls.scratch)
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self) -> None:
        problems, self.browser.problems = self.browser.problems, []
        self.assertEqual(problems, [])
        self.assertEqual(self.browser.texts("body script, #workspace img, #uploads img"), [])

    def open(self, collection: str, query: str = "") -> None:
        if collection == "shop" and "shop" not in self.coppice("collections"):
            self.load("shop", shop(), "--segment-size=16K")
        self.browser.open(f"{self.address}&{urlencode({'c': collection, 'q': query})}")
        self.browser.see("[role=treeitem]")

    def write(self, query: str) -> None:
        self.browser.click(".CodeMirror")
        self.browser.evaluate("document.querySelector('.CodeMirror').CodeMirror.setValue('')")
        self.browser.type(query)

    def run_query(self, query: str) -> None:
        self.write(query)
        self.browser.press("Enter", CONTROL)

    def test_a_dropped_file_becomes_a_downloaded_table(self) -> None:
        """Its name makes it the first test, while the database is empty."""
        page = self.browser
        page.open(self.address)
        page.see("#loading-title", "This database is empty")
        self.assertNotIn("token", page.evaluate("location.href"))
        (self.scratch / "<img src=x>.xml").write_text("<a><b></a>")
        page.drop(self.scratch / "<img src=x>.xml")
        page.see("#uploads .error", "<img src=x>.xml")
        (self.scratch / "shop.xml.gz").write_bytes(gzip.compress(shop().encode()))
        page.drop(self.scratch / "shop.xml.gz")
        page.see("#tree .sample", "<img src=x")

        page.click("#tree .name", "book")
        page.click("button", "Query this path")
        page.see("#result-count", f"{BOOKS} items")
        page.see(".xml", escape("</td><script>"))
        page.click("button", "Table")
        page.see("td", MARKUP)
        page.click("button", "CSV")
        rows = list(csv.DictReader(io.StringIO(page.take_download("results.csv").decode())))
        self.assertEqual((len(rows), rows[0]["title"], rows[1]["title"]),
                         (BOOKS, MARKUP, "'=Title 1"))
        page.click("button", "JSON Lines")
        self.assertEqual(json.loads(page.take_download("results.jsonl").splitlines()[-1])["id"],
                         f"b{BOOKS - 1}")
        page.click("button", "Parquet")
        self.assertEqual(page.take_download("results.parquet")[-4:], b"PAR1")

        page.open(page.evaluate("location.href"))
        page.see("#result-count", f"{BOOKS} items")

    def test_paths_show_their_values_by_keyboard(self) -> None:
        page = self.browser
        self.open("shop")
        page.click("#filter")
        page.type("title")
        page.press("ArrowDown")
        page.press("Enter")
        page.see("#values .bar-list", "50.0%")
        self.assertEqual(page.texts("#values [role=cell]")[:2], [" ".join(MARKUP.split()), "125"])

        self.open("shop")
        page.click("#tree .name", "year")
        page.see("#values .plot rect")
        self.assertEqual(page.texts("#values rect"),
                         ["2000: 49", *(f"{year}: 50" for year in range(2001, 2005))])
        page.see("#values p", "1 value that is no number")
        page.press("ArrowDown")
        page.press("Enter")
        page.see("#values rect", "2024-12: 20")
        page.press("End")
        page.press("Enter")
        page.see("#values .bar-list", "x250")

    def test_the_editor_completes_marks_and_remembers(self) -> None:
        page = self.browser
        self.open("shop")
        self.write("for $b in //book[year = 2001] return $b")
        page.type("/")
        page.see(".CodeMirror-hint", "@note")
        page.type("ti")
        page.wait_for("document.querySelectorAll('.CodeMirror-hint').length === 1")
        page.press("Enter")
        page.press("Enter", CONTROL)
        page.see("#result-count", "50 items")

        self.run_query("'\U0001F333' ||\n  '\U0001F333' || nosuch(1)")
        page.see("#results .error", "nosuch")
        self.assertEqual("".join(page.texts(".query-error")), "nosuch")
        self.run_query("//titel")
        page.see("#results .note", "title")
        page.click("button", "History")
        page.click("#history button", "$b/title")
        page.see("#result-count", "50 items")

        self.run_query(ENDLESS)
        page.see("#results .spinner")
        page.press("Escape")
        page.see("#results", "Cancelled")

    def test_grouped_results_are_a_table_or_a_chart(self) -> None:
        page = self.browser
        self.open("shop", "for $b in //book[position() > 1] group by $y := $b/year order by $y "
                          "return map {'year': $y, '7': 12345678901234567, 'books': count($b)}")
        page.see("#result-count", "5 items")
        self.assertEqual(page.texts("#results th, #results tbody tr:first-child td"),
                         ["", "year", "7", "books", "1", "2000", "12345678901234567", "49"])
        page.click("button", "Bars")
        page.see("#results rect", "2004: 50")
        page.click("button", "Line")
        page.see("#results circle", "2000: 49")

    def test_large_answers_and_many_paths_keep_the_page_small(self) -> None:
        page = self.browser
        groups = (f"<g{g}>{''.join(f'<p{p}/>' for p in range(999))}</g{g}>" for g in range(100))
        self.load("wide", f"<r>{''.join(groups)}</r>")
        self.open("wide", "1 to 1000000")
        page.see("#path-count", "100,001 paths")
        page.see("#result-count", "1,000,000 items")
        page.click("button", "Last")
        page.see("#results td:last-child", "1000000")
        page.click("#filter")
        page.type("p")
        page.press("ArrowDown")
        page.press("End")
        page.see("#tree .cursor", "p998")

        self.run_query("/r")
        page.see("#results .note", "very large item")
        self.assertLess(page.evaluate("document.querySelectorAll('*').length"), 3000)

    def test_the_plan_and_the_cluster(self) -> None:
        page = self.browser
        self.open("shop", "//book[year]/title")
        page.click("#tab-plan")
        page.see(".operators tr", f"step child::title{BOOKS}{BOOKS}")
        page.press("ArrowRight")
        page.see(".worker", "Worker 2")
        page.see(".heat-map b", "2")
        page.see(".heat-map code", "//book[year]/title")
        page.choose("#cluster select", "on")
        page.see("#cluster td", "descendant::book")

    def test_the_cluster_stops_meanwhile(self) -> None:
        page = self.browser
        self.open("shop", ENDLESS)
        page.see("#results .spinner")
        self.coppice("stop")
        page.see("#results .error", "cluster")
        self.run_query("count(//book)")
        page.see("#results td", str(BOOKS))

        page.click("#tab-cluster")
        page.see(".worker", "Worker 1")
        page.wait_for("!document.querySelector('[aria-busy=true]')")
        self.coppice("stop")
        page.see(".workers", "not running")
        self.coppice("status", "--no-start", status=1)
        self.coppice("start")
        page.see(".worker", "Worker 1")

    def test_narrow_windows_need_no_scrolling_sideways(self) -> None:
        page = self.browser
        page.resize(380, 700)
        self.addCleanup(page.resize, 1280, 800)
        page.open(f"{self.address}&q=//book")
        page.see(".xml")
        page.click("button", "Paths")
        page.click("#tree .name", "title")
        page.see("#values .bar-list")
        for view in "results", "values", "plan", "cluster":
            page.click(f"#tab-{view}")
            page.wait_for("!document.querySelector('[aria-busy=true]')")
            self.assertEqual(page.evaluate("document.documentElement.scrollWidth"), 380, view)


if __name__ == "__main__":
    if PROGRAM is None:
        print("Skipped: run 'scripts/install-packages browser' for Chromium.")
        sys.exit(77)
    unittest.main()
