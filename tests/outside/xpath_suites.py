"""jaxen's XPath 1.0 suite and XPathMark's functional test."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.dom.minidom import Element, parse

from database import Database, Refused, Tally, read_table

CUTS = ("0", "64")

# What is skipped in jaxen's suite, and why.
JAXEN_SKIPS = {
    r"\b(document|evaluate)\(": "an extension function of jaxen",
    r"(upper|lower)-case\([^()]*,": "jaxen's extra argument for a locale",
    r"\$artist": "an unbound variable, which the standard makes an error",
}


def _children(element: Element, *names: str) -> Iterator[Element]:
    for child in element.childNodes:
        if isinstance(child, Element) and child.tagName in names:
            yield child


def _bindings(element: Element) -> list[str]:
    words = []
    for name, value in element.attributes.items():  # type: ignore[no-untyped-call]
        kind, _, key = name.partition(":")
        if kind in ("xmlns", "var") and key:
            words += ["--ns" if kind == "xmlns" else "--var", f"{key}={value}"]
    return words


def _check_context(database: Database, tally: Tally, element: Element,
                   context: str, words: list[str]) -> None:
    """Each test becomes a column, which is relative to each context node."""
    for test in _children(element, "test", "valueOf"):
        select = test.getAttribute("select")
        if any(re.search(skip, context + select) for skip in JAXEN_SKIPS):
            tally.skipped += 1
            continue
        if test.getAttribute("exception") == "true":
            column, expected = select, "refused"
        elif test.tagName == "valueOf":
            column = f"string({select})"
            expected = "".join(text.nodeValue for text in test.childNodes)
        else:
            column, expected = f"count({select})", test.getAttribute("count")
        try:
            items = database.items(context, *words, "--lang", "xpath1", "--column", f"v={column}")
            actual = {str(item["columns"]["v"]) for item in items}
        except Refused:
            actual = {"refused"}
        if expected or test.tagName == "valueOf":
            tally.compare(f"{select} from {context}", actual, {expected})
        inner = select if select.startswith("/") else f"({context})/{select}"
        _check_context(database, tally, test, inner, words)


def check_jaxen(database: Database, data: Path, tally: Tally) -> None:
    catalog = parse(str(data / "jaxen/xml/test/tests.xml")).documentElement
    for document in _children(catalog, "document"):
        url = document.getAttribute("url")
        for cut in CUTS:
            name = f"{url} {cut}"
            database.run("load", "-c", name, "--segment-size", cut,
                         data / "jaxen" / url)
            for context in _children(document, "context"):
                words = ["-c", name, "--strict-ns", *_bindings(context)]
                _check_context(database, tally, context,
                               context.getAttribute("select"), words)


def check_xpathmark(database: Database, data: Path, tally: Tally) -> None:
    """Its answers assume no blank text, and `id` attributes that are IDs."""
    folder = data / "xpathmark-functional"
    body = (folder / "alphabet.xml").read_text(encoding="utf-8")
    body = re.sub(r">\s+<", "><", body[body.index("<A"):])
    subset = "".join(f"<!ATTLIST {name} id ID #IMPLIED>"
                     for name in sorted(set(re.findall(r"<([A-Z]) ", body))))
    source = database.folder / "alphabet.xml"
    source.write_text(f"<!DOCTYPE A [{subset}]>{body}", encoding="utf-8")
    for cut in CUTS:
        database.run("load", "-c", "alphabet", "--segment-size", cut, source)
        for query, expected in read_table(folder / "queries.tsv"):
            names = [item["name"] if item["type"] == "element"
                     else "#" + item["type"]
                     for item in database.items(query, "-c", "alphabet")]
            tally.compare(query, names, expected.split())
