"""Real documents: they load, come back the same, and answer as libxml2 does."""

import bz2
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from database import Database, Tally, read_table

CLDR = Path("/usr/share/unicode/cldr")

PROBE = ("concat(count(//*), ' ', count(//@*), ' ', count(//text()), ' ', "
         "count(//*/comment()), ' ', count(//*[2][not(*)]), ' ', "
         "string-length(/) mod 99991, ' ', name((//*[@*])[last()]))")


def _xmllint(xml: bytes, folder: Path, *words: str) -> bytes:
    return subprocess.run(
        ["xmllint", "--nonet", "--noent", "--dtdattr", "--nocdata", *words,
         "-"], input=xml, cwd=folder, capture_output=True, check=True).stdout


def _check_files(database: Database, tally: Tally, collection: str,
                 files: list[Path]) -> None:
    answers = {item["doc"]: item["value"] for item
               in database.items(PROBE, "-c", collection, "--per-doc")}

    def examine(file: Path) -> tuple[bool, str]:
        source = file.read_bytes()
        if file.suffix == ".bz2":
            source = bz2.decompress(source)
        stored = database.run("get", "-c", collection, file)
        canonical = [_xmllint(xml, file.parent, "--c14n")
                     for xml in (source, stored)]
        probed = _xmllint(canonical[0], file.parent, "--xpath", PROBE)
        return canonical[0] == canonical[1], probed.decode().rstrip("\n")

    with ThreadPoolExecutor(2) as pool:
        for file, (same, answer) in zip(files, pool.map(examine, files)):
            tally.compare(f"the round trip of {file}", same, True)
            tally.compare(f"the counts of {file}", answers[str(file)], answer)


def check_real_files(database: Database, data: Path, tally: Tally) -> None:
    files = sorted(file for file in (data / "real").iterdir()
                   if file.suffix != ".dtd")
    for cut in ("4M", "2K"):
        database.run("load", "-c", "real", "--segment-size", cut,
                     data / "real")
        _check_files(database, tally, "real", files)


def check_cldr(database: Database, _: Path, tally: Tally) -> None:
    database.run("load", "-c", "cldr", CLDR)
    _check_files(database, tally, "cldr", sorted(CLDR.rglob("*.xml")))


def check_xmark(database: Database, data: Path, tally: Tally) -> None:
    folder = data / "xmark"
    database.run("load", "-c", "xmark", folder / "auction-1.xml.xz")
    cases = [(row[0], row[3]) for row
             in read_table(folder / "speed-queries.tsv")]
    cases += [(row[1], row[2]) for row in read_table(folder / "xpathmark.tsv")]
    for expected, query in cases:
        form = "text" if query.startswith("count(") else "count"
        for algorithm in ("auto", "steps", "twigstack", "pipeline"):
            answer = database.run("query", "-c", "xmark", "--format", form,
                                  "--algorithm", algorithm, query)
            tally.compare(query, answer.decode().strip(), expected)
        if expected != "0":
            tally.compare(f"the notes of {query}", database.notes, "")
