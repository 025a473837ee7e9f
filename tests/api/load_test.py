"""Plain XML through POST /v1/load."""

import bz2
import gzip
import io
import lzma
import select
import socket
import unittest
import zipfile
from typing import Any

from served import LOOPBACK, Answer, Served, read_to_end, wait_until

ITEMS = 50_000
LIST = ("<list>" + "".join(f"<n>{n}</n>" for n in range(ITEMS)) + "</list>").encode()


class Load(Served):
    def load(self, body: Any, parameters: str = "", **options: Any) -> Answer:
        return self.call(f"POST /v1/load?name=d&collection={self.id()}&{parameters}", body,
                         **options)

    def query(self, xpath: str) -> str:
        query = {"xpath": xpath, "collection": self.id(), "format": "text"}
        return self.succeed("POST /v1/query", query).body.decode().strip()

    def assert_nothing_is_stored(self) -> None:
        self.assert_error(self.call(f"GET /v1/documents?collection={self.id()}"), 404, "not_found")

    def test_every_packing_gives_the_document_back(self) -> None:
        chunks = (LIST[at:at + 9973] for at in range(0, len(LIST), 9973))
        bodies = [LIST, chunks, gzip.compress(LIST), bz2.compress(LIST), lzma.compress(LIST)]
        for turn, body in enumerate(bodies):
            summary = self.load(body, "segment_size=64K", local=turn % 2 == 1).json()
            self.assertEqual((summary["documents"], summary["replaced"]), (1, min(turn, 1)))
            self.assertGreater(summary["segments"], 5)
            stored = self.succeed(f"GET /v1/document?name=d&collection={self.id()}").body
            self.assertTrue(stored.strip() == LIST)

    def test_documents_are_named_as_a_files_would_be(self) -> None:
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as members:
            members.writestr("one.xml", "<a/>")
            members.writestr("two.xml", "<b/><c/>")
        self.load(archive.getvalue())
        self.assertEqual(self.succeed(f"GET /v1/documents?collection={self.id()}").json()["names"],
                         ["d/one.xml", "d/two.xml", "d/two.xml#2"])

    def test_the_encoding_may_be_named(self) -> None:
        body = "<a>Körbe €</a>".encode("cp1252")
        self.assert_error(self.load(body), 400, "bad_input", "d:1:")
        for parameters, kind in [("encoding=windows-1252", "text/xml; charset=utf-8"),
                                 ("", 'text/xml; Charset="windows-1252"')]:
            answer = self.load(body, parameters, headers={"Content-Type": kind})
            self.assertEqual(answer.status, 200)
            self.assertEqual(self.query("/a"), "Körbe €")

    def test_wrong_requests_store_nothing(self) -> None:
        self.assert_error(self.load(LIST[:-3], "segment_size=64K"), 400, "bad_input", "d:1:")
        self.assert_error(self.load(b"<a></b>" + LIST * 20), 400, "bad_input", "d:1:")
        self.assert_error(self.load(gzip.compress(LIST)[:-9]), 400, "bad_input", "truncated")
        self.assert_error(self.load(b""), 400, "bad_input")
        self.assert_error(self.load(b"words", "lenient=true"), 400, "bad_input", "no XML")
        for parameters in ["encoding=morse", "lenient=1", "segment_size=big", "dtd=a.dtd"]:
            self.assert_error(self.load(b"<a/>", parameters), 400, "usage")
        for name in ["", "a%0Ab", "%00"]:
            self.assert_error(self.call(f"POST /v1/load?name={name}", b"<a/>"), 400, "usage")
        for headers in [{"Content-Type": "multipart/form-data; boundary=x"},
                        {"Content-Type": "application/vnd.coppice.segments"},
                        {"Content-Encoding": "br"}]:
            self.assert_error(self.load(b"<a/>", headers=headers), 415, "unsupported")
        self.assert_nothing_is_stored()

    def test_an_upload_that_breaks_off_is_not_repaired(self) -> None:
        for body in [LIST, gzip.compress(LIST), bz2.compress(LIST)]:
            connection = self.connect()
            request = f"POST /v1/load?name=d&collection={self.id()}&lenient=true"
            connection.sendall(self.head(request, f"Content-Length: {len(body)}") + body[:-20])
            connection.shutdown(socket.SHUT_WR)
            self.assertFalse(read_to_end(connection).startswith(b"HTTP/1.1 200"))
        wait_until(lambda: self.metrics()["http_requests_running"] == 1)
        self.assert_nothing_is_stored()

    def test_only_the_internal_subset_is_read(self) -> None:
        self.load(b'<!DOCTYPE a [<!ENTITY e "inside">]><a>&e;</a>')
        self.assertEqual(self.query("/a"), "inside")

        (self.scratch / "e.txt").write_text("outside")
        (self.scratch / "e.dtd").write_text('<!ENTITY e "outside">')
        website = self.enterContext(socket.create_server((LOOPBACK, 0)))
        url = f"http://{LOOPBACK}:{website.getsockname()[1]}/"
        for folder in [f"{self.scratch}/", f"file://{self.scratch}/", url, ""]:
            for doctype in [f'SYSTEM "{folder}e.dtd"', f'[<!ENTITY e SYSTEM "{folder}e.txt">]',
                            f'[<!ENTITY % p SYSTEM "{folder}e.dtd"> %p;]']:
                body = f"<!DOCTYPE a {doctype}><a>&e;</a>".encode()
                # The name is that of a file beside the two, and must lead to neither.
                request = f"POST /v1/load?collection={self.id()}&name={self.scratch}/a.xml"
                self.assert_error(self.call(request, body), 400, "bad_input")
                self.assertNotIn(b"outside", self.call(request + "&lenient=true", body).body)
                self.assertEqual(self.query("count(//a[contains(., 'outside')])"), "0")
        self.assertEqual(select.select([website], [], [], 0)[0], [])


if __name__ == "__main__":
    unittest.main()
