"""BaseX, pugixml and Saxon, each evaluating warm inside one process."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from .processes import Failure, Run, run
from .workload import Timing, xml_files

_DRIVERS = Path(__file__).resolve().parent.parent / "peers"
_BASEX_JAR = Path("/usr/share/java/basex.jar")
_SAXON_JAR = Path("/usr/share/java/Saxon-HE.jar")
_PACKAGES = {"basex": _BASEX_JAR,
             "libsaxonhe-java": _SAXON_JAR,
             "default-jdk-headless": Path("/usr/bin/javac"),
             "bzip2": Path("/usr/bin/bzip2"),
             "mame-data": Path("/usr/share/games/mame/hash"),
             "gnuplot-nox": Path("/usr/bin/gnuplot"),
             "libpugixml-dev": Path("/usr/include/pugixml.hpp")}


def install_peers(*names: str) -> None:
    """Those named, or BaseX and pugixml."""
    missing = [name for name in names or ("basex", "libpugixml-dev")
               if not _PACKAGES[name].exists()]
    if not missing:
        return
    apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
    for arguments in (["update"], ["install", "-y", *missing]):
        if subprocess.run(apt + arguments, stdout=sys.stderr).returncode != 0:
            raise Failure(f"cannot install {' and '.join(missing)}")


def _write_lines(path: Path, lines: Sequence[str]) -> Path:
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


def _read_timings(output: str, count: int) -> list[Timing]:
    rows = [line.partition("\t") for line in output.split("\n")[:count]]
    return [Timing(None if seconds == "-" else float(seconds), answer)
            for seconds, _, answer in rows]


class BaseX:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir()
        self._command = [
            "java", f"-Dorg.basex.path={folder}/", "-Dfile.encoding=UTF-8",
            "-Djavax.xml.accessExternalDTD=", "-cp", str(_BASEX_JAR),
            "org.basex.BaseX"]

    def load(self, source: Path, internal_parser: bool = False) -> Run:
        """CREATE DB with the default indexes, keeping whitespace."""
        options = "".join(f"<set option='{option}'>false</set>"
                          for option in ("chop", "dtd", "xinclude"))
        if internal_parser:
            options += "<set option='intparse'>true</set>"
        script = _write_lines(self._folder / "create.bxs", [
            f"<commands>{options}<create-db name='bench'>"
            f"{escape(str(source))}</create-db></commands>"])
        return run([*self._command, "-c", script])

    def words(self, query: str) -> list[str | Path]:
        """The command that prints one query's answer."""
        return [*self._command, "-sindent=no", "-cOPEN bench", "-q", query.replace("&", "&amp;")]

    def stored_bytes(self) -> int:
        return sum(path.stat().st_size
                   for path in self._folder.glob("data/bench/*"))

    def time(self, expressions: Sequence[str], budget: float,
             timeout: int) -> list[Timing]:
        """Each expression must give one value."""
        # XQuery reads an ampersand in a string as the start of a reference.
        queries = _write_lines(self._folder / "queries", [
            text.replace("&", "&amp;") for text in expressions])
        done = run([*self._command, f"-bqueries={queries}",
                    f"-bbudget={budget}", f"-btimeout={timeout}",
                    _DRIVERS / "basex_driver.xq"],
                   timeout=60 + len(expressions) * 3 * (timeout + budget))
        return _read_timings(done.output, len(expressions))


def saxon_loop(queries: Path, messages: Path,
               rounds: int) -> tuple[float, list[tuple[str, str]]]:
    """The CPU seconds of the fastest round, and each result with its query's id."""
    install_peers("libsaxonhe-java", "default-jdk-headless")
    output = queries.with_suffix(".results")
    # One more round warms the compiler up.
    done = run(["java", "-XX:+UseSerialGC", "-cp", _SAXON_JAR, _DRIVERS / "SaxonLoop.java",
                queries, messages, output, str(rounds + 1)])
    results = (item.partition("\t") for item in output.read_bytes().decode().split("\0")[:-1])
    return float(done.output), [(number, xml) for number, _, xml in results]


def saxon_times(source: Path, queries: Sequence[str], budget: float, timeout: int,
                folder: Path) -> list[Timing]:
    """Each query must give one value."""
    install_peers("libsaxonhe-java", "default-jdk-headless")
    folder.mkdir()
    done = run(["java", "-Djavax.xml.accessExternalDTD=", "-cp", _SAXON_JAR,
                _DRIVERS / "SaxonWarm.java", source, _write_lines(folder / "queries", queries),
                str(budget), str(timeout)])
    return _read_timings(done.output, len(queries))


def build_pugixml_peer(name: str, folder: Path) -> Path:
    run(["g++", "-std=c++20", "-O2", _DRIVERS / f"{name}.cpp", "-lpugixml",
         "-o", folder / name])
    return folder / name


class Pugixml:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir()
        self._driver = build_pugixml_peer("pugixml_driver", folder)

    def time(self, source: Path, queries: Sequence[str], budget: float,
             timeout: int) -> list[Timing]:
        files = self._folder / "files"
        files.write_bytes(b"\0".join(map(bytes, xml_files(source))))
        done = run([self._driver, files,
                    _write_lines(self._folder / "queries", queries),
                    str(budget), str(timeout)],
                   timeout=300 + len(queries) * 3 * (timeout + budget))
        return _read_timings(done.output, len(queries))
