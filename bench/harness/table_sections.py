"""The sections on `coppice export`, beside lxml with pyarrow, and beside pandas' read_xml."""

import random
from collections.abc import Sequence
from pathlib import Path

from .cache import cached
from .duckdb_peer import DATA_PYTHON
from .processes import Run, run
from .report import megabytes, print_table
from .setting import REPOSITORY, Setting

_PEER: list[str | Path] = [DATA_PYTHON, "-I", REPOSITORY / "bench/peers/table_driver.py"]
_FLAT_ROWS = 500_000


def _best(setting: Setting, command: Sequence[str | Path]) -> Run:
    return min((run(command) for _ in range(setting.runs)), key=lambda done: done.seconds)


def _print_writers(source: Path, writers: dict[str, tuple[Run, Path]]) -> None:
    size = source.stat().st_size
    ours = next(iter(writers.values()))[0]
    print_table(f"{megabytes(size)} of {source.name} as a table, by the whole command", [
        ["seconds", "MB/s", "times ours", "peak memory", "file", "writer"],
        *([f"{done.seconds:.2f}", f"{size / 1e6 / done.seconds:.0f}",
           f"{done.seconds / ours.seconds:.1f}", megabytes(done.peak_bytes),
           megabytes(file.stat().st_size), name] for name, (done, file) in writers.items())])


def export(setting: Setting) -> None:
    """the citations as Parquet, beside an lxml script that writes the same table with pyarrow"""
    ours, theirs, rewritten = (setting.folder / f"{name}.parquet" for name in "abc")
    exported = _best(setting, [setting.program, "export", setting.source, "-o", ours])
    scripted = run([*_PEER, "lxml", setting.source, ours, theirs], timeout=3600)
    run([*_PEER, "compare", ours, theirs])
    run([*_PEER, "rewrite", ours, rewritten])
    _print_writers(setting.source, {"coppice export": (exported, ours),
                                    "lxml and pyarrow, given the schema": (scripted, theirs)})
    smallest = min(theirs.stat().st_size, rewritten.stat().st_size)
    setting.report.at_least("export, times lxml's pace", scripted.seconds / exported.seconds, 8)
    setting.report.at_most("export's file, times pyarrow's smaller", ours.stat().st_size / smallest,
                           1.2)


def export_formats(setting: Setting) -> None:
    """the pace and the peak memory of export in each format, and from a database"""
    writers = {}
    for form in "parquet", "jsonl", "csv":
        file = setting.folder / f"files.{form}"
        writers[form] = run([setting.program, "export", setting.source, "-o", file]), file
    peak = max(done.peak_bytes for done, _ in writers.values())
    file = setting.folder / "stored.parquet"
    writers["parquet from a database (the client's memory)"] = (
        setting.small_cluster.command("export", "-o", file), file)
    _print_writers(setting.source, writers)
    setting.report.at_most("export's peak memory, MB", peak / 1e6, 512)
    for _, file in writers.values():
        file.unlink()


def _write_flat(path: Path) -> None:
    chance = random.Random(1)
    with path.open("w", encoding="ascii") as file:
        file.write("<sales>\n")
        for number in range(_FLAT_ROWS):
            file.write(f'<sale id="{number}"><shop>shop{chance.randrange(500)}</shop>'
                       f"<item>item{chance.randrange(50_000)}</item>"
                       f"<units>{chance.randrange(1, 20)}</units>"
                       f"<price>{chance.randrange(100_000) / 100:.2f}</price></sale>\n")
        file.write("</sales>\n")


def export_flat(setting: Setting) -> None:
    """a flat file as Parquet, beside pandas' read_xml"""
    source = cached(f"flat-{_FLAT_ROWS}.xml", _write_flat)
    ours, theirs = setting.folder / "flat.parquet", setting.folder / "pandas.parquet"
    _print_writers(source, {
        "coppice export": (_best(setting, [setting.program, "export", source, "-o", ours]), ours),
        "pandas' read_xml and to_parquet": (run([*_PEER, "pandas", source, theirs]), theirs)})
    run([*_PEER, "compare", ours, theirs])
