"""The four tables of `placement`, and the summary of paths."""

import csv
import io
import json
import statistics
import unittest
from collections import Counter
from typing import Any

from served import Served

TWIG = "//book[year]/title"
COUNT = "count(//n[@id > 5])"
FORMULA = "=1+1.xml"


class Placement(Served):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        books = "".join(f"<book><title>{n}</title><year/></book>" for n in range(1500))
        items = "".join(f'<n id="{n}">item</n>' for n in range(1500))
        (cls.scratch / "books.xml").write_text(f"<books>{books}</books>")
        (cls.scratch / "items.xml").write_text(f"<list>{items}</list>")
        (cls.scratch / "feed.xml").write_text("<m><late>text</late></m>" * 5)
        cls.coppice("load", "--segment-size=8K", str(cls.scratch / "books.xml"),
                    str(cls.scratch / "items.xml"))
        cls.coppice("load", "-c", "feed", str(cls.scratch / "feed.xml"))

    def setUp(self) -> None:
        self.succeed("DELETE /v1/workload")

    def rows(self, *options: str) -> list[Any]:
        """The table in JSON, once it is known to have the same columns in CSV."""
        rows = [json.loads(line)
                for line in self.coppice("placement", "--format=json", *options).splitlines()]
        table = csv.DictReader(io.StringIO(self.coppice("placement", "--format=csv", *options)))
        self.assertEqual([sorted(row) for row in table], [sorted(row) for row in rows])
        return rows

    def add_workload(self) -> None:
        self.succeed("POST /v1/workload", {"queries": [TWIG, COUNT]})

    def assert_holdings_match_status(self) -> None:
        held = {(row["rank"], row["role"], row["segment"]): row["segment_bytes"]
                for row in self.rows()}
        for worker in self.succeed("GET /v1/status").json()["workers"]:
            for role, count, size in (("home", "segments", "stored_bytes"),
                                      ("copy", "copies", "copied_bytes")):
                sizes = [value for key, value in held.items() if key[:2] == (worker["rank"], role)]
                self.assertEqual((len(sizes), sum(sizes)), (worker[count], worker[size]))

    def test_it_says_who_holds_each_document(self) -> None:
        self.assert_holdings_match_status()
        slices = [row for row in self.rows() if row["document"].endswith("books.xml")]
        self.assertEqual(sorted({row["slice"] for row in slices}),
                         list(range(1, slices[0]["slices"] + 1)))
        feed, = (row for row in self.rows("-c", "feed") if row["role"] == "home")
        self.assertEqual((feed["collection"], feed["documents"]), ("feed", 5))
        self.assertRegex(feed["last_document"], r"feed\.xml#5$")
        self.assertRegex(self.coppice("placement"), r"home .* \S*books\.xml, slice 2 of \d+\n")

    def test_a_name_stays_text_in_a_spreadsheet(self) -> None:
        self.succeed("POST /v1/load?collection=odd&name=%3D1%2B1.xml", b"<odd/>")
        self.addCleanup(self.succeed, "DELETE /v1/collection?name=odd")
        self.assertIn(f",'{FORMULA},", self.coppice("placement", "--format=csv", "-c", "odd"))

    def test_the_grid_has_a_cell_where_a_segment_has_the_names(self) -> None:
        self.assertIn("The grid is empty", self.coppice("placement", "--grid"))
        self.add_workload()
        cells = self.rows("--grid")
        books = {row["segment"] for row in self.rows() if "books.xml" in row["document"]}
        for path in (None, "book/year", "book/title"):
            found = [cell for cell in cells if (cell["query"], cell["path"]) == (TWIG, path)]
            self.assertCountEqual([cell["segment"] for cell in found], books)
            self.assertTrue(all(cell["cost"] > 0 and cell["home"] in (1, 2) for cell in found))
        self.assertIn("  book/year\n", self.coppice("placement", "--grid"))

    def test_similar_segments_share_a_cluster(self) -> None:
        self.assertEqual(len(self.rows("--clusters")), len({row["segment"] for row in self.rows()}))
        self.succeed("POST /v1/workload", {"queries": [TWIG, "//n[@id]"]})
        members = Counter((row["kind"], row["cluster"], row["member"])
                          for row in self.rows("--clusters"))
        self.assertCountEqual([key[:2] for key in members],
                              [(kind, n) for kind in ("documents", "queries") for n in (1, 2)])

    def test_the_steps_are_those_of_the_last_rebalance(self) -> None:
        self.add_workload()
        self.coppice("rebalance", "--strategy=doc")
        steps = self.rows("--steps")
        self.assertEqual([step["action"] for step in steps[:4]], ["before"] + ["deal"] * 3)
        stored = [each["stored_bytes"] for each in self.succeed("GET /v1/status").json()["workers"]]
        for step in steps[-2:]:
            self.assertAlmostEqual(step["variance"], statistics.pvariance(stored), delta=0.01)

        self.coppice("rebalance", "--dry-run")
        self.coppice("stop")
        self.start()
        self.assertEqual(self.rows("--steps"), steps)

        self.succeed("DELETE /v1/workload")
        self.succeed("POST /v1/workload", {"queries": ["//book[contains(title, '1')]"]})
        moved = self.succeed("POST /v1/rebalance", {}).json()["moved_segments"]
        steps = self.rows("--steps")
        self.assertEqual({step["strategy"] for step in steps}, {"gmx"})
        self.assertEqual((steps[-1]["action"], steps[-1]["segments"]), ("after", moved))
        self.assertLess(steps[-1]["variance"], steps[0]["variance"])
        self.assertIn("deal", self.coppice("placement", "--steps"))
        self.assert_holdings_match_status()

    def test_wrong_requests_are_refused(self) -> None:
        self.assertIn("only one", self.coppice("placement", "--grid", "--steps", status=2))
        self.assert_error(self.call("GET /v1/placement?format=xml"), 400, "usage", "json or csv")
        self.assert_error(self.call("GET /v1/placement?collection=none"), 404, "not_found")

    def test_the_summary_has_the_paths_of_a_census(self) -> None:
        def listing(request: str) -> list[Any]:
            return sorted(sorted(path.items()) for path in self.succeed(request).json()["paths"])

        for collection in ("", "&collection=feed"):
            census = listing(f"GET /v1/paths?{collection[1:]}")
            self.assertEqual(listing(f"GET /v1/summary?samples=true{collection}"), census)
        summary = self.succeed("GET /v1/summary?collection=feed").json()
        self.assertEqual(summary, {"exact": True, "paths": [
            {"depth": 0, "name": "m", "count": 5, "sample": ""},
            {"depth": 1, "name": "late", "count": 5, "sample": ""}]})


if __name__ == "__main__":
    unittest.main()
