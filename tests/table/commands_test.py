"""What `schema` and `export` do round the table: the choice of record, inputs, and failures."""

import gzip
import json
import os
import pty
import resource
import signal
import subprocess
import unittest
from typing import Any

from exporting import COPPICE, Exporting

PAGE = "<page><title>t</title><revision><id>1</id><text>x</text></revision></page>"
ITEM = "<item><title>t</title><link>l</link></item>"
ORDER = "<order id='1'><customer>c</customer><line><n>1</n></line><line><n>2</n></line></order>"
ARTICLE = ("<Article><Citation><Id>1</Id><Body><Title>t</Title><Authors>"
           + "<Author><Name>n</Name></Author>" * 9
           + "</Authors></Body></Citation><Data/></Article>")

# A document or several, the record that is taken, and what is said to be left out.
CHOICES = [
    (f"<Set>{ARTICLE * 3}<Delete><Id>1</Id><Id>2</Id></Delete></Set>", "/Set/Article", "Delete"),
    (f"<Set>{ARTICLE}</Set>", "/Set/Article", ""),
    (f"<Set>{ARTICLE * 2}</Set>" * 2, "/Set/Article", ""),
    ("<wiki><info><spaces>" + "<space k='1'/>" * 20 + f"</spaces></info>{PAGE * 3}</wiki>",
     "/wiki/page", "/wiki/info (1)"),
    ("<tags>" + "<row Id='1'/>" * 2 + "</tags>", "/tags/row", ""),
    ("<tags><row Id='1'/></tags>", "/tags/row", ""),
    ("<tree><n><n><n/><n/></n><n><n/></n></n></tree>", "/tree/n", ""),
    ("<urlset xmlns='urn:s'>" + "<url><loc>u</loc></url>" * 2 + "</urlset>", "/urlset/url", ""),
    (f"<rss><channel><title>t</title>{ITEM * 4}</channel></rss>", "/rss/channel/item", "title (1)"),
    ("<a:feed xmlns:a='urn:a'>" + "<a:link h='x'/>" * 3 + "<a:entry><a:id/><a:t/></a:entry>" * 3
     + "</a:feed>", "/a:feed/a:entry", "a:link (3)"),
    ("<osm>" + "<node id='1' lat='2'/>" * 9 + "<way><nd/></way>" * 3 + "</osm>", "/osm/node",
     "/osm/way (3)"),
    (ORDER * 3, "/order", ""),
    ("<settings><a>1</a><b>2</b></settings>", "/settings", "")]


class Commands(Exporting):
    def test_the_record_is_found_in_the_usual_shapes(self) -> None:
        for text, record, left_out in CHOICES:
            done = self.coppice("schema", self.file(text), "--format", "json")
            self.assertEqual(json.loads(done.stdout)["record"], record)
            self.assertIn(f"Records: {record} (", done.stderr.decode())
            self.assertIn(left_out, done.stderr.decode())
            self.assertEqual("Left out" in done.stderr.decode(), bool(left_out))
            self.assertEqual(self.schema("in.xml", "--strict-ns")["fields"],
                             json.loads(done.stdout)["fields"])

    def test_the_whole_input_chooses_the_record_and_not_its_start(self) -> None:
        name = self.file(f"<all>{PAGE * 50}{ITEM * 300}{PAGE * 50}</all>")
        self.assert_parquet([{"title": "t", "link": "l"}] * 300, name, "--segment-size", "1K")

    def test_several_lists_are_named_for_the_user_to_choose(self) -> None:
        name = self.file(f"<site><items>{ITEM * 2000}</items><pages>{PAGE * 1100}</pages></site>")
        self.assertIn("The likeliest are /site/items/item (2000), /site/pages/page (1100)",
                      self.refusal("export", name, "-o", "x.csv", status=2))

    def test_the_schema_as_a_tree(self) -> None:
        name = self.file("<all><r id='1'><t>On <i>E.\n coli</i></t><a><n>x</n></a><a/></r>"
                         "<r id='2'><at>2020-01-01T00:00:00Z</at></r></all>")
        self.assertEqual(self.coppice("schema", name).stdout.decode(), """\
/all/r: 2 records
field  type             present  example
id     int64               100%  1
t      string (mixed)       50%  On E. coli
a      list of struct       50%
  n    string               50%  x
at     timestamp (UTC)      50%  2020-01-01T00:00:00Z
""")

    def test_a_given_schema_fixes_the_types_and_refuses_what_does_not_fit(self) -> None:
        first = self.file("<all><r k='a'><n>1.5</n><l>1</l><l>2</l><s><t>x</t></s></r><r/></all>")
        given = "--schema", self.file(json.dumps(self.schema(first)), "schema.json")
        self.assert_parquet([{"k": "7", "n": 2.0, "l": [3], "s": None}],
                            self.file("<all><r k='7'><n>2</n><l>3</l></r></all>"), *given)
        for content, message in [
                ("<n>007</n>", "in.xml: the field 'n' has the value '007', which does not fit"),
                ("<n/><n/>", "the field 'n' repeats"),
                ("<z/>", "a record has the child 'z'"),
                ("<s u='1'/>", "the field 's' has the attribute 'u'"),
                ("<s>own</s>", "the field 's' has text"),
                ("<s><t><i/></t></s>", "the field 's.t' has attributes or children")]:
            name = self.file(f"<all><r>{content}</r></all>")
            self.assertIn(message, self.refusal("export", name, *given, "-o", "x.csv"))

    def test_an_edited_schema_renames_and_widens(self) -> None:
        name = self.file("<all><r><n>1</n></r><r/></all>")
        schema = self.schema(name)
        schema["fields"][0] |= {"name": "numbers", "node": "n", "type": "double", "list": True}
        self.assert_parquet([{"numbers": [1.0]}, {"numbers": None}],
                            name, "--schema", self.file(json.dumps(schema), "schema.json"))

    def test_a_schema_carries_its_columns(self) -> None:
        name = self.file("<all><r k='1'/><r k='2'/></all>")
        schema = self.schema(name, "--column", "twice=@k * 2", "--source")
        self.assert_parquet([{"twice": 2, "_source": name}, {"twice": 4, "_source": name}],
                            name, "--schema", self.file(json.dumps(schema), "schema.json"))

    def test_a_broken_schema_is_refused(self) -> None:
        name = self.file("<r/>")
        field = {"name": "a", "type": "string"}
        broken: list[tuple[Any, str]] = [
            ([], "must be an object"), ({"fields": []}, "at least one field"),
            ({"fields": [field | {"type": "int"}]}, "in the field 'a', 'type' must be"),
            ({"fields": [field | {"type": "struct"}]}, "at least one field"),
            ({"fields": [field, field]}, "used twice"),
            ({"fields": [{**field, "list": 1}]}, "true or false"),
            ({"fields": [{**field, "from": "text", "list": True}]}, "only an element")]
        for text, message in [*((json.dumps(each), message) for each, message in broken),
                              ("{", "not JSON"), ("[" * 100000, "too deeply")]:
            self.assertIn(message, self.refusal("export", name, "-o", "x.csv", "--schema",
                                                self.file(text, "schema.json"), status=2))

    def test_it_reads_a_compressed_pipe_and_repairs_on_request(self) -> None:
        damaged = gzip.compress(b"<all><r>a & b</r><r>c</r><r><cut>" + b"<x>y</x>" * 99)
        words = "export", "-", "-o", "-", "--format", "csv", "--segment-size", "100"
        self.assertIn(":1:", self.refusal(*words, input=damaged))
        done = self.coppice(*words, "--lenient", input=damaged)
        self.assertEqual(done.stdout, b"text\na & b\nc\n")
        self.assertIn(b"ampersand", done.stderr)
        self.assertIn(b"/all/r (2)", done.stderr)

    def test_progress_shows_on_a_terminal(self) -> None:
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        subprocess.run([COPPICE, "export", self.file(f"<all>{ITEM * 2}</all>"), "-o", "x.csv"],
                       cwd=self.folder, stderr=theirs, check=True)
        shown = b""
        while b"Wrote" not in shown:
            shown += os.read(ours, 4096)
        self.assertRegex(shown, rb"(?s)reading  \[.*typing  \[.*writing  \[")

    def test_too_many_fields_name_the_way_out(self) -> None:
        name = self.file("<all>" + "".join(f"<r><f{n}/></r>" for n in range(10001)) + "</all>")
        self.assertRegex(self.refusal("export", name, "-o", "x.parquet"),
                         r"more than 10000 distinct fields\n.*--column")
        self.assertEqual(self.schema(name, "--column", "name(*)")["records"], 10001)

    def test_wrong_usage_is_refused(self) -> None:
        name = self.file("<r/>")
        for words, message in [
                ([name], "needs -o"), ([name, "-o", "-"], "--format"),
                ([name, "-o", "x.xls"], ".parquet, .jsonl or .csv"),
                ([name, "-o", name, "--format", "csv"], "both an input and the output"),
                ([name, "-o", "x.csv", "-c", "c"], "-c names a collection"),
                (["-o", "x.csv", "--lenient"], "--lenient is for files"),
                ([name, "-o", "x.csv", "--column", "a=b", "--column", "a"], "two columns")]:
            self.assertIn(message, self.refusal("export", *words, status=2))
        self.assertIn("selects nodes", self.refusal("schema", name, "--record", "count(//r)"))
        self.assertIn("no database", self.refusal("schema"))

    def test_a_failure_leaves_the_earlier_file_and_nothing_else(self) -> None:
        (self.folder / "kept").mkdir()
        kept = self.folder / self.file("earlier", "kept/t.csv")
        kept.chmod(0o640)
        good = self.file(f"<all>{ITEM * 20000}</all>")
        self.refusal("export", self.file(f"<all>{ITEM}<", "bad.xml"), "-o", kept)
        # A limit on the size of files fails a write as a full disk does.
        for size, message in (10, "temporary file"), (40000, "cannot write the table"):
            self.assertIn(message, self.refusal(
                "export", good, "-o", kept,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))))
        with subprocess.Popen([COPPICE, "export", "-", "-o", kept], stdin=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
                              ) as running:
            assert running.stdin is not None
            running.stdin.write(f"<all>{ITEM * 100000}".encode())
            running.stdin.flush()
            running.send_signal(signal.SIGINT)
            self.assertEqual(running.wait(), -signal.SIGINT)
        self.assertEqual((os.listdir(kept.parent), kept.read_text()), (["t.csv"], "earlier"))
        self.coppice("export", good, "-o", kept)
        self.assertEqual((kept.read_text()[:15], kept.stat().st_mode & 0o777),
                         ("title,link\nt,l\n", 0o640))


if __name__ == "__main__":
    unittest.main()
