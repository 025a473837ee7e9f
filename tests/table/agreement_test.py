"""Random records give the oracle's table: from files and from a database, however they are cut."""

import json
import os
import random
import unittest
from typing import Any

from exporting import XSI, Exporting
from oracle import expected_rows, parse

ROUNDS = int(os.environ.get("COPPICE_CORPORA", "12"))
SEED = int(os.environ.get("COPPICE_SEED", "1"))

NAMES = ["a", "A", "b", "c", "p:a", "text", "r", "é"]
VALUES = [["0", "17", "-3", "9007199254740993"], ["1.50", "2", "-1e3"], ["true", "false"],
          ["2020-02-29", "1931-12-01"], ["2020-01-01T10:00:00Z", "1960-01-01T10:00:00.25Z"],
          ["x", " y ", "007", "a &amp; &lt;b&gt;", "=1", "里山" * 30, "q&quot;,&#10;&#13;z"]]


def random_document(seed: int, part: int = 0) -> str:
    """A path has habits that follow from the seed, and its nodes seldom break them."""
    chance = random.Random(f"{seed}.{part}")

    def value(habits: random.Random) -> str:
        usual = habits.choice(VALUES)
        draw = chance.random()
        return "" if draw < 0.1 else chance.choice(VALUES[-1] if draw > 0.995 else usual)

    def element(name: str, path: str) -> str:
        habits = random.Random(f"{seed}{path}")
        attributes = "".join(f' {each}="{value(random.Random(f"{seed}{path}@{each}"))}"'
                             for each in habits.sample(NAMES, habits.choice([0, 0, 1, 2]))
                             if chance.random() < 0.7)
        depth = path.count("/")
        names = habits.sample(NAMES, 4 if depth == 0 else habits.choice([0, 1, 3]) * (depth < 4))
        counts = [habits.choice([[1], [0, 1], [0, 1, 3], [1] * 60 + [2]]) for _ in names]
        is_mixed = depth > 0 and habits.random() < 0.15
        if chance.random() < 0.05:
            return f'<{name}{attributes} xsi:nil="true"/>'
        parts = [element(child, f"{path}/{child}") + chance.choice(["", "\n ", "<!-- c -->"])
                 for child, choices in zip(names, counts) for _ in range(chance.choice(choices))]
        if not names or (is_mixed and chance.random() < 0.2):
            parts.append(value(habits))
        chance.shuffle(parts)
        return f"<{name}{attributes}>{''.join(parts)}</{name}>"

    records = "\n".join(element("r", "") for _ in range(chance.choice([1, 8, 40])))
    return f'<all {XSI} xmlns:p="urn:p"><head>h</head>{records}</all>'


class Agreement(Exporting):
    def corpus(self, seed: int) -> tuple[list[str], list[Any]]:
        texts = [random_document(seed, part) for part in range(1 + seed % 3)]
        return ([self.file(text, f"{number}.xml") for number, text in enumerate(texts)],
                [parse(text.encode()) for text in texts])

    def test_every_way_gives_the_oracles_table(self) -> None:
        self.coppice("start", "--workers", "2")
        for seed in range(SEED, SEED + ROUNDS):
            with self.subTest(seed=seed):
                names, roots = self.corpus(seed)
                query = ["/all/r", "/all/r", "//r", "/all/r/*", "/all/r[position() > 1]", "/all",
                         "/all/r[count(preceding-sibling::r) mod 2 = 0]"][seed % 7]
                rows = expected_rows([each for root in roots for each in root.xpath(query)])
                record = "--record", query
                cut = "--segment-size", ["64", "300", "2K"][seed // 2 % 3]
                self.assert_table(rows, *names, *record)
                self.assert_parquet(rows, *names, *record, *cut)
                self.coppice("load", "-c", f"c{seed}", *names, *cut)
                self.assert_table(rows, "-c", f"c{seed}", *record)
                self.assertEqual(self.schema("-c", f"c{seed}", *record),
                                 self.schema(*names, *record))

    def test_limits_and_columns_do_not_depend_on_the_cuts(self) -> None:
        names, roots = self.corpus(5)
        records = [each for root in roots for each in root.xpath("/all/r")]
        self.coppice("load", "-c", "cut", *names, "--segment-size", "200")
        for source in [*names, "--segment-size", "200"], ["-c", "cut"]:
            for limit in 0, 1, 7:
                self.assert_parquet(expected_rows(records[:limit]), *source, "--record", "/all/r",
                                    "--limit", str(limit))
            columns = "--column", "n=count(.//*)", "--column", "s=string()", "--column", "../head"
            self.assert_parquet([{"n": len(each.xpath(".//*")), "s": str(each.xpath("string()")),
                                  "../head": "h"} for each in records],
                                *source, "--record", "/all/r", *columns)

    def test_removed_and_replaced_documents_leave_no_trace(self) -> None:
        texts = "<r><n>1</n></r>", "<r><n>x</n><gone/></r>", "<r><n>y</n></r>", "<other/>"
        self.coppice("load", "-c", "live",
                     *(self.file(text, f"{number}.xml") for number, text in enumerate(texts)))
        self.coppice("remove", "-c", "live", "1.xml", "3.xml")
        self.coppice("load", "-c", "live", self.file("<r><n>3</n></r>", "2.xml"))
        self.assert_table([{"n": 1, "_source": "0.xml"}, {"n": 3, "_source": "2.xml"}],
                          "-c", "live", "--source")

    def test_any_query_of_a_database_is_a_table(self) -> None:
        self.coppice("load", "-c", "any", self.file("<all><r k='1'>a</r><r k='2'>b</r></all>"))
        for query, rows in [
                ("count(//r)", [{"value": 2}]),
                ("for $r in //r return string($r)", [{"value": "a"}, {"value": "b"}]),
                ("for $r in //r return <o>{ $r/@k }<t>{ string($r) }</t></o>",
                 json.loads('[{"k": 1, "t": "a"}, {"k": 2, "t": "b"}]'))]:
            self.assert_table(rows, "-c", "any", "--record", query)

    def test_a_segment_with_more_paths_than_columns(self) -> None:
        text = "<all>" + "".join(f"<r><g{n % 70}><h{n // 70}>{n}</h{n // 70}></g{n % 70}></r>"
                                 for n in range(0, 4900, 2)) + "</all>"
        self.coppice("load", "-c", "wide", self.file(text))
        words = "--record", "//r[position() < 40]"
        rows = expected_rows(parse(text.encode())[:39])
        self.assert_parquet(rows, "-c", "wide", *words)
        self.assertEqual(self.schema("-c", "wide"), self.schema("in.xml"))


if __name__ == "__main__":
    unittest.main()
