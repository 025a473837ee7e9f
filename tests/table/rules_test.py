"""The rules by which records become a table, each with its rows written out."""

import unittest
from datetime import date, datetime
from typing import Any

from exporting import XSI, Exporting, utc
from oracle import Row, Xml, expected_rows, parse

# The texts of one column, and its values if they are not those strings.
COLUMNS: list[tuple[list[str], list[Any] | None]] = [
    (["1", "-20", ""], [1, -20, None]),
    (["9223372036854775807", "-9223372036854775808", "0"], [2**63 - 1, -2**63, 0]),
    (["1.50", "1.0E-4", "3"], [1.5, 1e-4, 3.0]),
    (["0.30000000000000004", "-0", "5e-324"], [0.1 + 0.2, -0.0, 5e-324]),
    (["true", "false", ""], [True, False, None]),
    (["2024-02-29", "0001-01-01", "9999-12-31"], [date(2024, 2, 29), date.min, date.max]),
    (["1969-12-31T23:59:59.5", "2020-01-02T03:04:05.123456000", ""],
     [datetime(1969, 12, 31, 23, 59, 59, 500000), datetime(2020, 1, 2, 3, 4, 5, 123456), None]),
    (["2020-01-02T03:04:05Z", "2020-01-02T03:04:06+00:00", ""],
     [utc("2020-01-02T03:04:05"), utc("2020-01-02T03:04:06"), None]),
    *((["1", "2", odd], None) for odd in (
        "007", "+1", "-01", "-", " 3", "3 ", " ", "9223372036854775808", "10000000000000000000",
        "true", "0x1F", "1_000", "١", "NaN", "INF", "1.", ".5", "1e", "1e999", "1e-999", "01.5",
        "0.1000000000000000001", "3.141592653589793238")),
    (["1.5", "2", "9007199254740993"], None),
    (["true", "false", "True"], None),
    *((["2020-01-01", "2020-01-02", odd], None) for odd in (
        "2023-02-29", "0000-01-01", "2020-1-1", "2020-01-01Z", "2020-01-01T00:00:00")),
    *((["2020-01-01T00:00:00Z", "2020-01-01T00:00:01Z", odd], None) for odd in (
        "2020-01-01T00:00:00", "2020-01-01T00:00:00+02:00", "2020-01-01T24:00:00Z",
        "2020-01-01T23:59:60Z", "2020-01-01T00:00:00.1234567Z", "2020-01-01T00:00:00.Z")),
    (["", "", ""], None)]


class Rules(Exporting):
    def check(self, records: str, expected: list[Row]) -> None:
        """It holds the oracle to the same rows, since the other tests rely on that."""
        text = f'<all {XSI} xmlns:p="urn:p" xmlns:q="urn:q">{records}</all>'
        self.assert_table(expected, self.file(text), "--record", "/all/*")
        self.assertEqual(expected_rows(list(parse(text.encode()))), expected)

    def test_a_column_has_a_type_only_if_no_value_loses_by_it(self) -> None:
        self.check("".join("<r>" + "".join(f"<c{number}>{texts[row]}</c{number}>"
                                           for number, (texts, _) in enumerate(COLUMNS)) + "</r>"
                           for row in range(3)),
                   [{f"c{number}": (values or texts)[row]
                     for number, (texts, values) in enumerate(COLUMNS)} for row in range(3)])

    def test_structs_and_their_text(self) -> None:
        self.check('<r id="1"><id>x</id><a u="m">2</a><b><text>t</text></b><c k=""> </c></r>'
                   '<r><a/><b>own</b></r>',
                   [{"@id": 1, "id": "x", "a": {"u": "m", "text": 2},
                     "b": {"text": "t", "#text": None}, "c": {"k": ""}},
                    {"@id": None, "id": None, "a": {"u": None, "text": None},
                     "b": {"text": None, "#text": "own"}, "c": None}])

    def test_a_child_that_repeats_once_is_a_list_in_every_row(self) -> None:
        self.check("<r><a>1</a></r><r/><r><a>2</a><b><c>x</c><c/></b><a/><b/></r>",
                   [{"a": [1], "b": None}, {"a": None, "b": None},
                    {"a": [2, None], "b": [{"c": ["x", ""]}, {"c": None}]}])

    def test_mixed_content_keeps_all_its_text(self) -> None:
        self.check('<r><t><i>a</i> <i>b</i></t><u l="en">1</u><v>1<!-- c -->2<![CDATA[3]]></v></r>'
                   "<r><t>On <i>E. <b>coli</b></i>.</t><u><sup>2</sup>3</u></r>",
                   [{"t": "a b", "u": {"l": "en", "text": "1"}, "v": 123},
                    {"t": "On E. coli.", "u": {"l": None, "text": "23"}, "v": None}])

    def test_nil_is_null_but_hides_nothing(self) -> None:
        self.check('<r><a xsi:nil="true"/><b xsi:nil="1" u="m"/><c xsi:nil="true">kept</c>'
                   '<d>x</d><d xsi:nil="true"/><e xsi:nil="true"/></r>'
                   '<r><a xsi:nil="false">s</a><b>t</b><e><f>1</f></e></r><r xsi:nil="true"/>',
                   [{"a": None, "b": {"u": "m", "text": None}, "c": "kept", "d": ["x", None],
                     "e": None},
                    {"a": "s", "b": {"u": None, "text": "t"}, "c": None, "d": None, "e": {"f": 1}},
                    dict.fromkeys("abcde")])

    def test_names_that_differ_by_prefix_or_case_stay_apart(self) -> None:
        inner = "<n>1</n><N>2</N><p:n>3</p:n><q:n>4</q:n>"
        names = {"n": 1, "N": 2, "p:n": 3, "q:n": 4}
        self.check(f"<r>{inner}<s>{inner}</s><s.n>5</s.n><l>{inner}</l><l/></r>",
                   [{**names, "s": names, "s.n": 5, "l": [names, dict.fromkeys(names)]}])

    def test_recursion_becomes_xml_with_its_namespaces(self) -> None:
        text = '<all xmlns:p="urn:p"><r><a><a p:k="&lt;">x<b/></a></a><r/><r>y</r></r></all>'
        self.assert_table([{"a": {"a": '<a xmlns:p="urn:p" p:k="&lt;">x<b/></a>'},
                            "r": ['<r xmlns:p="urn:p"/>', '<r xmlns:p="urn:p">y</r>']}],
                          self.file(text), "--record", "/all/r")

    def test_depth_past_32_becomes_xml(self) -> None:
        text = "<e34>x</e34>"
        for depth in range(33, -1, -1):
            text = f"<e{depth}>{text}</e{depth}>"
        row: Any = Xml("<e33><e34>x</e34></e33>")
        for depth in range(33, 0, -1):
            row = {f"e{depth}": row}
        self.assert_table([row], self.file(text), "--record", "/e0")

    def test_the_last_record_counts_as_much_as_the_first(self) -> None:
        last = "<r><n>007</n><k>1</k><k>2</k><t>a <i>b</i></t><late>x</late></r>"
        text = "<all>" + "<r><n>7</n><k>1</k><t><i>1</i></t></r>" * 3000 + last + "</all>"
        self.assert_table([{"n": "7", "k": [1], "t": "1", "late": None}] * 3000
                          + [{"n": "007", "k": [1, 2], "t": "a b", "late": "x"}],
                          self.file(text), "--segment-size", "8K")

    def test_records_that_are_leaves_or_attributes(self) -> None:
        name = self.file('<all><r k="1">a</r><r k="2"><b>c</b></r></all>')
        self.assert_table([{"text": 1}, {"text": 2}], name, "--record", "//@k")
        self.assert_table([{"text": "a"}, {"text": "c"}], name, "--record", "//text()")
        self.assert_table([], name, "--record", "//nothing")

    def test_named_columns_are_typed_and_listed_alike(self) -> None:
        name = self.file('<all v="9"><r k="1"><a>x</a><a>y</a><n>2.5</n></r><r k="2"/></all>')
        columns = ["key=@k", "a", "count=count(a)", "twice=n * 2", "has=boolean(n)", "none=z",
                   "top=../@v"]
        self.assert_table(
            [{"key": 1, "a": ["x", "y"], "count": 2, "twice": 5, "has": True, "none": None,
              "top": 9, "_source": name},
             {"key": 2, "a": None, "count": 0, "twice": None, "has": False, "none": None,
              "top": 9, "_source": name}],
            name, "--record", "//r", "--source", *(f"--column={each}" for each in columns))

    def test_strings_and_source(self) -> None:
        name = self.file("<r><n>1</n><_source>x</_source></r><r><n/></r>")
        self.assert_table([{"n": "1", "_source": "x", "#_source": name},
                           {"n": "", "_source": None, "#_source": name + "#2"}],
                          name, "--strings", "--source")

    def test_csv_cells_are_quoted_and_neutralised(self) -> None:
        name = self.file('<all><r><a>=1+1</a><a>b</a><n>-2</n><s k="@x">say "hi",\n</s>'
                         '<l k="1"/><l/></r><r/></all>')
        self.assertEqual(self.text("csv", name, "--record", "//r"),
                         'a,n,s.k,s.text,l\n\'=1+1|b,-2,\'@x,"say ""hi"",\n",'
                         '"[{""k"":1},{""k"":null}]"\n,,,,\n')


if __name__ == "__main__":
    unittest.main()
