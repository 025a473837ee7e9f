"""What only larger tables reach: pages, dictionaries, row groups and bounds."""

import random
import unittest
from typing import Any

import pyarrow.compute  # type: ignore[import]
import pyarrow.parquet  # type: ignore[import]

from exporting import DUCKDB, Exporting, read_parquet


class Parquet(Exporting):
    def chunks(self, path: Any) -> dict[str, Any]:
        group = pyarrow.parquet.ParquetFile(path).metadata.row_group(0)
        return {group.column(n).path_in_schema: group.column(n) for n in range(group.num_columns)}

    def test_dictionaries_are_used_where_they_pay(self) -> None:
        chance = random.Random(1)
        rows = [{"few": chance.choice("abc") * 9, "unique": f"id{n}",
                 # These outgrow their dictionary, by small pieces and by one that is a page.
                 "growing": f"{n // 3:0200}", "late": "x" if n < 12000 else f"{n:0600}",
                 "flags": [chance.random() < 0.5 for _ in range(n % 4)] or None}
                for n in range(20000)]

        def leaves(name: str, value: Any) -> str:
            texts = [value] if isinstance(value, str) else map(str.lower, map(str, value or []))
            return "".join(f"<{name}>{text}</{name}>" for text in texts)

        text = "".join(f"<r>{''.join(leaves(*field) for field in row.items())}</r>" for row in rows)
        chunks = self.chunks(self.assert_parquet(rows, self.file(f"<all>{text}</all>"),
                                                 "--segment-size", "600K"))
        self.assertEqual({name for name, chunk in chunks.items() if chunk.has_dictionary_page},
                         {"few", "growing", "late"})
        self.assertEqual({chunk.compression for chunk in chunks.values()}, {"ZSTD"})

    def test_statistics_bound_the_values(self) -> None:
        long = "é" * 40
        rows = [("-5", "-0.5", "1960-01-01", "true", "b", long + "a"),
                ("7", "0.0", "2001-01-01", "false", "é", long + "z"),
                ("", "-2.5", "1950-01-01", "true", "a", long + "m")]
        text = "".join('<r i="{}" d="{}" t="{}" b="{}" s="{}" l="{}"/>'.format(*r) for r in rows)
        path = self.folder / "bounds.parquet"
        self.coppice("export", self.file(f"<all>{text}</all>"), "--segment-size", "64", "-o", path)
        table = read_parquet(path)
        for name, chunk in self.chunks(path).items():
            found, bounds = chunk.statistics, pyarrow.compute.min_max(table[name]).as_py()
            self.assertEqual(found.null_count, table[name].null_count)
            if name == "l":
                self.assertTrue(found.min < bounds["min"] and bounds["max"] < found.max)
            else:
                self.assertEqual({"min": found.min, "max": found.max}, bounds)
        self.assertEqual(DUCKDB.execute("SELECT max(l), count(*) FROM read_parquet(?) WHERE l = ?",
                                        [str(path), long + "z"]).fetchall(), [(long + "z", 1)])

    def test_a_long_table_has_several_row_groups(self) -> None:
        count = 1_300_000
        text = "".join(f'<r n="{n}"/>' if n % 1000 == 0 else "<r/>" for n in range(count))
        path = self.folder / "long.parquet"
        self.coppice("export", self.file(f"<all>{text}</all>"), "--segment-size", "1M", "-o", path)
        self.assertEqual(pyarrow.parquet.ParquetFile(path).num_row_groups, 2)
        self.assertEqual(read_parquet(path)["n"].to_pylist(),
                         [None if n % 1000 else n for n in range(count)])
        self.assertEqual(DUCKDB.execute("SELECT count(*), count(n), max(n) FROM read_parquet(?)",
                                        [str(path)]).fetchall(), [(count, 1300, 1_299_000)])


if __name__ == "__main__":
    unittest.main()
