"""`explain --json`, and what `--analyze` says about each worker and each window."""

import json
import unittest
from collections.abc import Iterator
from typing import Any

import jsonschema  # type: ignore[import]

from openapi_test import SPECIFICATION, exact, resolved
from served import Served

PEOPLE = 3000
TWIG = "//person[name]/mail"


def nodes_of(node: Any) -> Iterator[Any]:
    yield node
    for child in node["children"]:
        yield from nodes_of(child)


class Explain(Served):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        people = "<person><name>n</name><mail/><mail/></person>" * PEOPLE
        for collection, size in (("whole", "0"), ("cut", "16K")):
            file = cls.scratch / f"{collection}.xml"
            file.write_text(f"<people>{people}</people>")
            cls.coppice("load", "-c", collection, f"--segment-size={size}", str(file))

    def explain(self, collection: str, *words: str) -> Any:
        found = json.loads(self.coppice("explain", "--json", "-c", collection, *words))
        schemas = resolved(SPECIFICATION["components"]["schemas"])
        jsonschema.validate(found, exact(schemas["Explanation"]))
        for node in nodes_of(found["plan"]):
            jsonschema.validate(node, exact(schemas["PlanNode"]))
        return found

    def test_the_tree_is_that_of_the_text(self) -> None:
        query = "//person[name = 'a \"b\" \\']/mail"
        found = self.explain("cut", query)
        lines = self.coppice("explain", "-c", "cut", query).split("\n\n")[1].splitlines()
        for node, line in zip(nodes_of(found["plan"]), lines, strict=True):
            self.assertIn(f"#{node['id']} {node['label']}", line)
        self.assertNotIn("actual", found)
        self.assertEqual((found["language"], found["class"]), ("xpath1", "local"))

    def test_the_workers_figures_add_up(self) -> None:
        found = self.explain("cut", "--analyze", "--algorithm=steps", TWIG)
        self.assertEqual(found["actual"]["items"], 2 * PEOPLE)
        self.assertEqual([(each["rank"], each["tasks"]) for each in found["workers"]],
                         [(rank, found["workers"][rank - 1]["segments"]) for rank in (1, 2)])
        shares = [each["actual"] for each in found["plan"]["workers"]]
        self.assertEqual((sum(shares), all(shares)), (2 * PEOPLE, True))
        self.assertEqual(found["shipping"]["reason"], "no TwigStack join ran")

    def test_each_window_has_its_sender_and_receiver(self) -> None:
        words = "--analyze", "--ship=on", "--window-size=100", TWIG
        found = self.explain("whole", *words)
        home = found["workers"][0]["rank"]
        self.assertCountEqual([(flow["sender"], flow["receiver"], flow["bytes"] > 0)
                               for flow in found["windows"]],
                              [(home, None, False), (home, 3 - home, True)])
        numbers = [join["first_window"] + index for flow in found["windows"]
                   for join in flow["joins"] for index in range(join["windows"])]
        self.assertEqual(sorted(numbers), list(range(2 * PEOPLE // 100)))
        self.assertEqual(sum(flow["bytes"] for flow in found["windows"]),
                         found["shipping"]["bytes"])
        self.assertRegex(self.coppice("explain", "-c", "whole", *words),
                         rf"stream #\d+ child::mail: rank {home} sent 30 windows of 1 join to "
                         rf"rank {3 - home} .*; shipping is on\n")

    def test_it_says_why_nothing_was_shipped(self) -> None:
        for collection, option, reason in (("whole", "--ship=off", "shipping is off"),
                                           ("whole", "--window-size=99999", "fit one window"),
                                           ("cut", "--ship=auto", "not far above the mean")):
            found = self.explain(collection, "--analyze", "--algorithm=twigstack", option, TWIG)
            self.assertIn(reason, found["shipping"]["reason"])
            self.assertEqual({flow["receiver"] for flow in found["windows"]}, {None})

    def test_an_xquery_has_its_stages_and_their_operators(self) -> None:
        query = "for $p in //person group by $n := $p/name return count($p)"
        found = self.explain("cut", "--analyze", query)
        self.assertEqual((found["language"], found["actual"]["items"]), ("xquery", 1))
        self.assertEqual([each["rank"] for each in found["workers"]], [1, 2])
        stage, = (part for part in found["plan"]["children"] if part["label"].startswith("stage"))
        self.assertEqual((stage["children"][0]["estimated"], stage["children"][0]["actual"]),
                         (PEOPLE, PEOPLE))


if __name__ == "__main__":
    unittest.main()
