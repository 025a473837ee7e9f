"""Keyed records as a user meets them: errors, notes, pipes, the API and damage."""

import gzip
import json
import os
import subprocess
import unittest
from typing import Any

from scratch import PATIENCE, Scratch

KEYED = "--record=//r", "--key=@k"


def records(*keys: object) -> str:
    return "<s>\n" + "".join(f"<r k='{key}'><b>{key}</b></r>\n" for key in keys) + "</s>"


class Options(Scratch):
    def load(self, collection: str, *words: str) -> Any:
        return json.loads(self.coppice("load", "--format=json", "-c", collection, *words))

    def names(self, collection: str) -> list[str]:
        return self.coppice("list", "-c", collection).splitlines()

    def post(self, target: str, body: str) -> Any:
        with self.connect() as client:
            client.request("POST", target, body.encode())
            return json.loads(client.getresponse().read())

    def test_all(self) -> None:
        # They share one cluster, and each has a collection of its own.
        for part in (self.bad_keys, self.lenient, self.contradictions, self.applied_files,
                     self.splitting, self.no_record_left, self.many_keys, self.damage):
            with self.subTest(part.__name__):
                part(part.__name__)

    def bad_keys(self, name: str) -> None:
        load = "load", "-c", name
        self.write("bad.xml", "<s>\n<r><k>1</k></r>\n<r><k> </k></r>\n<r><k>2</k><k>3</k></r></s>")
        self.assertIn("bad.xml:3: the record has no key at k",
                      self.coppice(*load, "bad.xml", "--record=//r", "--key=k", status=1))
        self.assertIn("bad.xml:4: the record has 2 keys",
                      self.coppice(*load, "bad.xml", "--record=//r[k>0]", "--key=k", status=1))
        self.assertIn("bad.xml:2: the record has no version at v", self.coppice(
            *load, "bad.xml", "--record=//r", "--key=k", "--version=v", status=1))
        self.assertIn("no record matches //R",
                      self.coppice(*load, "bad.xml", "--record=//R", "--key=k", status=1))
        self.assertIn("every record was skipped",
                      self.coppice(*load, "bad.xml", *KEYED, "--lenient", status=1))
        summary = self.load(name, "bad.xml", "--record=//r", "--key=k", "--lenient")
        self.assertEqual((summary["added"], summary["skipped_records"]), (1, 2))

    def lenient(self, name: str) -> None:
        self.load(name, self.write("first.xml", records(1, 2)), *KEYED)
        self.load(name, self.write("cut.xml", "<s><r k='3'/><r k='1'><b>"), "--lenient")
        self.assertEqual(self.names(name), ["1", "2", "3"])
        # A document that is given up takes back its records, even those that have been sent.
        self.write("deep.xml", records(*range(500))[:-4] + "<a>" * 20 + "</a>" * 20 + "</s>")
        self.load(name, "deep.xml", self.write("good.xml", records(4)), "--lenient",
                  "--max-depth=10", "--segment-size=1K")
        self.assertEqual(self.names(name), ["1", "2", "3", "4"])
        self.assertEqual(self.coppice("query", "-c", name, "count(//r)"), "4\n")

    def contradictions(self, name: str) -> None:
        file = self.write("some.xml", records(1, 2))
        self.load(name, file, *KEYED)
        message = self.coppice("load", "-c", name, file, "--key=b", status=2)
        self.assertRegex(message, "--key '@k', and this has --key 'b'")
        self.assertIn("--key '@k'", self.coppice("publish", "-c", name, file, status=2))
        self.load(name, self.write("gone.xml", "<s><d k='1'/></s>"), "--delete=//d")
        self.load(name, self.write("gone.xml", "<s><d k='2'/><r k='3'/></s>"))
        self.assertEqual(self.names(name), ["3"])
        shown = map(json.loads, self.coppice("collections", "--format=json").splitlines())
        self.assertEqual([each["xpaths"] for each in shown if each["name"] == name], [
            {"record": "//r", "key": "@k", "version": "", "delete": "//d", "delete_key": "@k"}])
        self.load("plain", file)
        self.assertIn("no --record", self.coppice("load", "-c", "plain", file, *KEYED, status=2))

    def applied_files(self, name: str) -> None:
        first = self.post(f"/v1/load?name=a&collection={name}&record=//r&key=@k", records(1, 2))
        self.assertEqual(first["added"], 2)
        (self.folder / "next.xml.gz").write_bytes(gzip.compress(records(1).encode()))
        files = self.write("twin.xml", records(1, 2)), "next.xml.gz"
        self.assertEqual([self.load(name, *files)["skipped_files"] for _ in range(2)], [1, 2])
        piped = subprocess.run(
            [os.environ["COPPICE"], "load", "--db", self.database, "-c", name, "-"], check=True,
            input=records(1, 2), text=True, capture_output=True, timeout=PATIENCE)
        self.assertIn("skipped 1 file", piped.stderr)
        self.assertEqual(self.names(name), ["2", "1"])
        again = self.post(f"/v1/load?name=a&collection={name}&again=true", records(1, 2))
        self.assertEqual((again["replaced"], self.names(name)), (2, ["1", "2"]))

    def splitting(self, name: str) -> None:
        large = f"<r>{'<b>x</b>' * 900}</r>"
        self.write("split.xml", f"<s><r/>{large}</s><s><r/></s>")
        self.load(name, "split.xml", "--record=//r", "--segment-size=1K")
        self.assertEqual(self.names(name), ["split.xml", "split.xml#2", "split.xml#3"])
        self.assertIn(large, self.coppice("get", "./split.xml#2"))
        self.assertEqual(self.load(name, self.write("split.xml", records(1, 2)))["replaced"], 3)
        self.assertEqual(self.coppice("query", "-c", name, "sum(/r/b)"), "3\n")

    def no_record_left(self, name: str) -> None:
        self.write("late.xml", "<d k='1' v='2'/>")
        self.load(name, "late.xml", *KEYED, "--version=@v", "--delete=/d")
        self.assertEqual(self.coppice("query", "-c", name, "count(//r)"), "0\n")
        self.coppice("stop")
        self.assertEqual(self.load(name, self.write("early.xml", "<r k='1' v='1'/>"))["ignored"], 1)
        self.coppice("remove", "-c", name, "--all")
        self.assertEqual(self.load(name, "early.xml", *KEYED)["added"], 1)
        self.coppice("remove", "-c", name, "--before", "2999-01-01")
        self.assertEqual(self.names(name), [])

    def many_keys(self, name: str) -> None:
        # They are too many to be looked up at once, or to stay in memory.
        keys = [f"{number * 7919 % 30011:0>160}" for number in range(30011)]
        summary = self.load(name, self.write("many.xml", records(*keys, *keys[:50])), *KEYED)
        self.assertEqual((summary["added"], summary["replaced"]), (len(keys), 50))
        summary = self.load(name, self.write("many.xml", records(*keys[::3])))
        self.assertEqual((summary["added"], summary["replaced"]), (0, len(keys[::3])))
        self.assertCountEqual(self.names(name), keys)
        self.coppice("check")

    def damage(self, name: str) -> None:
        self.load(name, self.write("sound.xml", records("x")), *KEYED)
        self.sql("coppice_catalog", "UPDATE index_blocks SET block = block || '\\x00' WHERE id ="
                 f" (SELECT layers[1] FROM collections WHERE name = '{name}')")
        self.assertIn("is missing or damaged", self.coppice("get", "-c", name, "x", status=1))
        check = self.launch("check")
        self.assertIn(f"the keys of '{name}'", "".join(check.communicate(timeout=PATIENCE)))
        self.assertEqual(check.returncode, 1)


if __name__ == "__main__":
    unittest.main()
