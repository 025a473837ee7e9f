"""XPath 1.0's idioms whose contexts reach the same nodes, at two widths and two depths."""

from collections.abc import Callable
from dataclasses import dataclass

from .report import milliseconds, print_table
from .setting import Setting

_MOST_GROWTH = 15


def _wide(size: int) -> str:
    records = (f'<a id="{n}" ref="{n * 7 % (2 * size)}" g="{n * 13 % (size // 4)}" '
               f'v="{n * 31 % 1000}"><c>{n * 17 % (size // 2)}</c></a>' for n in range(size))
    return f"<r><s>{''.join(records)}</s></r>"


def _deep(size: int) -> str:
    starts = (f'<a g="{n * 13 % (size // 4)}">' for n in range(size))
    return f'<r xml:lang="en">{"".join(starts)}{"</a>" * size}</r>'


@dataclass(frozen=True)
class _Shape:
    name: str
    size: int
    make: Callable[[int], str]
    queries: tuple[str, ...]


_SHAPES = (
    _Shape("width", 20_000, _wide, (
        "//a[@ref = ../a/@id]",
        "//a[../../s/a/@id > @ref]",
        "//a[@ref = ancestor::s//a/@id]",
        "//a[not(@g = preceding-sibling::a/@g)]",
        "//a[following-sibling::a/@v != @v]",
        "//c[not(. = preceding::c)]",
        "//c[not(. < following::c)]",
        "//a[@v = max(../a/@v)]",
        "//a[count(../a) > 5]",
        "//a[count(preceding-sibling::a) mod 2 = 0]",
        "//a[sum(preceding-sibling::a/@v) < 100000]",
        "//a[@v > max(preceding::a/@v)]")),
    _Shape("depth", 5_000, _deep, (
        "//a/ancestor::a[1]",
        "//a[ancestor::*[last()]/@xml:lang]",
        "//a[lang('en')]",
        "//a[count(ancestor::a) mod 2 = 0]",
        "//a[not(@g = ancestor::a/@g)]")),
)
_SLICES = {"whole": 0, "in eight": 8}


def idioms(setting: Setting) -> None:
    """growth of the time of XPath 1.0's idioms with width and depth"""
    file = setting.folder / "idioms.xml"
    rows = [["query", "grows in", "document", "ms", "ms at ten times", "growth"]]
    growths = []
    with setting.empty_cluster() as cluster:
        for shape in _SHAPES:
            answers: dict[tuple[str, int], str] = {}
            for cut, slices in _SLICES.items():
                timings = []
                for size in shape.size, 10 * shape.size:
                    file.write_text(shape.make(size), encoding="ascii")
                    segment_size = file.stat().st_size // slices if slices else 0
                    cluster.command("load", file, "--segment-size", str(segment_size))
                    timings.append([cluster.time_warm(query, "auto", setting.budget,
                                                      setting.timeout) for query in shape.queries])
                    for query, timing in zip(shape.queries, timings[-1]):
                        if answers.setdefault((query, size), timing.answer) != timing.answer:
                            setting.report.fail(f"{query} changes its answer with the cut")
                for query, small, large in zip(shape.queries, *timings):
                    if small.seconds is None or large.seconds is None:
                        setting.report.fail(f"{query}: {large.answer}")
                        continue
                    growths.append(large.seconds / small.seconds)
                    rows.append([f"`{query}`", shape.name, cut, milliseconds(small),
                                 milliseconds(large), f"{growths[-1]:.1f}"])
    file.unlink()
    print_table("Idioms at ten times the width or depth", rows)
    if growths:
        setting.report.at_most("largest growth of an idiom", max(growths), _MOST_GROWTH)
