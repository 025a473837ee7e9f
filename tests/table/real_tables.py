"""Each real file under $SHARED_DATA gives the oracle's table, and so does its loaded copy."""

import bz2
import os
import unittest
from pathlib import Path

from exporting import Exporting
from oracle import expected_rows, parse

REAL = Path(os.environ["SHARED_DATA"]).resolve() / "real"

# The record that must be found in each file, where there is no doubt about it.
RECORDS = {"bgwiki.xml.bz2": "/mediawiki/page", "j_caesar.xml": "/PLAY/ACT",
           "pubmed.xml": "/PubmedArticleSet/PubmedArticle", "stackexchange-tags.xml": "/tags/row",
           "treebank.xml": "/book/sentence", "uniprot.xml": "/uniprot/entry"}


class RealTables(Exporting):
    def test_each_file(self) -> None:
        files = sorted(file for file in REAL.iterdir() if file.suffix != ".dtd")
        self.assertLessEqual(set(RECORDS), {file.name for file in files})
        for number, file in enumerate(files):
            with self.subTest(file.name):
                source = file.read_bytes()
                root = parse(bz2.decompress(source) if file.suffix == ".bz2" else source, str(file))
                schema = self.schema(file)
                self.assertEqual(schema["record"], RECORDS.get(file.name, schema["record"]))
                path = "".join(f"/*[name() = '{name}']" for name in schema["record"].split("/")[1:])
                rows = expected_rows(root.xpath(path))
                self.assert_table(rows, file)
                self.coppice("load", "-c", f"c{number}", "--segment-size", "16K", file)
                self.assert_parquet(rows, "-c", f"c{number}")
                self.assertEqual(self.schema("-c", f"c{number}"), schema)
                self.assert_parquet(expected_rows(root.xpath("/*/*")), file, "--record", "/*/*")


if __name__ == "__main__":
    unittest.main()
