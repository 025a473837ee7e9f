"""The peers of `coppice export`, inside the Python that has them. The first argument names one.

    lxml SOURCE LIKE OUTPUT     writes the table of the citations, with the schema of the file LIKE
    pandas SOURCE OUTPUT        writes the table of a flat file, by read_xml
    rewrite TABLE OUTPUT        writes a table again, with pyarrow's defaults and zstd
    compare TABLE OTHER         fails unless they have the same rows
"""

import sys
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import pyarrow  # type: ignore[import]
import pyarrow.parquet  # type: ignore[import]
from lxml import etree  # type: ignore[import]

ROWS_IN_BATCH = 10_000

Reader = Callable[[Any], Any]


def conversion(kind: Any) -> Callable[[str], Any] | None:
    conversions: dict[str, Callable[[str], Any]] = {
        "int64": int, "double": float, "bool": "true".__eq__, "date32": date.fromisoformat,
        "timestamp": datetime.fromisoformat}
    return conversions.get(str(kind).partition("[")[0])


def reader_of(kind: Any) -> Reader:
    """A function from an element to its value. It is given the schema, and so infers nothing."""
    if not pyarrow.types.is_struct(kind):
        convert = conversion(kind)
        if convert is None:
            return lambda leaf: "".join(leaf.itertext()) if len(leaf) else leaf.text or ""
        typed = convert
        return lambda element: typed(element.text) if element.text else None

    is_list = pyarrow.types.is_list
    children = {each.name: (reader_of(each.type.value_type if is_list(each.type) else each.type),
                            is_list(each.type)) for each in kind}
    attributes = {each.name: conversion(each.type) or str for each in kind}
    read_text = children["text"][0] if "text" in children else None

    def read(element: Any) -> dict[str, Any]:
        row: dict[str, Any] = {name: attributes[name](text) for name, text in element.items()}
        if read_text is not None:
            row["text"] = read_text(element)
            return row
        for child in element:
            name = child.tag
            read_child, repeats = children[name]
            if repeats:
                row.setdefault(name, []).append(read_child(child))
            else:
                row[name] = read_child(child)
        return row
    return read


def with_lxml(source: str, like: str, output: str) -> None:
    schema = pyarrow.parquet.read_schema(like)
    read = reader_of(pyarrow.struct(schema))
    rows = []
    with pyarrow.parquet.ParquetWriter(output, schema, compression="zstd") as writer:
        for _, record in etree.iterparse(source, tag="PubmedArticle", no_network=True):
            rows.append(read(record))
            record.clear()
            while record.getprevious() is not None:
                del record.getparent()[0]
            if len(rows) == ROWS_IN_BATCH:
                writer.write_table(pyarrow.Table.from_pylist(rows, schema))
                rows.clear()
        writer.write_table(pyarrow.Table.from_pylist(rows, schema))


def with_pandas(source: str, output: str) -> None:
    import pandas  # type: ignore[import]
    pandas.read_xml(source).to_parquet(output, compression="zstd")


def read_table(path: str) -> Any:
    file = pyarrow.parquet.ParquetFile(path)
    return pyarrow.concat_tables(map(file.read_row_group, range(file.num_row_groups)))


def rewrite(table: str, output: str) -> None:
    pyarrow.parquet.write_table(read_table(table), output, compression="zstd")


def compare(table: str, other: str) -> None:
    ours = read_table(table)
    if not ours.equals(read_table(other).cast(ours.schema)):
        sys.exit("the tables differ")


if __name__ == "__main__":
    PEERS: dict[str, Callable[..., None]] = {"lxml": with_lxml, "pandas": with_pandas,
                                             "rewrite": rewrite, "compare": compare}
    PEERS[sys.argv[1]](*sys.argv[2:])
