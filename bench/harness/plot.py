"""The plot of warm queries, drawn by gnuplot."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from .peers import install_peers
from .processes import run
from .workload import Query, Timing

_LABEL_CHARACTERS = 58
# Okabe and Ito's colours, which the colour-blind can tell apart.
_STYLES = ("pt 7 lc rgb '#0072b2'", "pt 5 lc rgb '#d55e00'", "pt 9 lc rgb '#009e73'")
_SETTINGS = """
set terminal svg size 900, {height} font 'sans-serif,12' background 'white' noenhanced
set datafile separator tab
set logscale x
set format x '%g'
set xlabel 'milliseconds for a warm count; further left is faster'
set yrange [{rows} - 0.4 : -0.6]
set ytics scale 0
set xtics nomirror
set border 1
set grid xtics ytics lc rgb '#dddddd' lt 1
set key above right horizontal
"""


def _label(query: Query) -> str:
    """Cut short, and without what a data file of gnuplot takes for syntax."""
    text = " ".join(query.text.replace('"', "'").replace("\\", "/").split())
    return text if len(text) <= _LABEL_CHARACTERS else text[:_LABEL_CHARACTERS - 1] + "…"


def plot_queries(queries: Sequence[Query], systems: Mapping[str, Sequence[Timing]],
                 scratch: Path) -> str:
    """An SVG with a row for each query, and a mark for each of up to three systems."""
    install_peers("gnuplot-nox")
    rows = ("\t".join([*(str(timing.seconds or "NaN") for timing in timings), _label(query)])
            for query, *timings in zip(queries, *systems.values()))
    marks = (f"$rows using (${column} * 1e3):0:ytic({len(systems) + 1}) {style} ps 0.8 "
             f"title '{name}'" for column, (name, style) in enumerate(zip(systems, _STYLES), 1))
    scratch.write_text("\n".join([
        _SETTINGS.format(height=90 + 20 * len(queries), rows=len(queries)),
        "$rows << END", *rows, "END", "plot " + ", ".join(marks), ""]), encoding="utf-8")
    return run(["gnuplot", scratch]).output
