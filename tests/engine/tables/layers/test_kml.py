import re

import pytest

from engine.tables.layers import kml_source
from engine.tables.layout import EVERY_SHEET
from tests.engine.tables.layers.writing import POLES, kml, only, placemark, sheets, written, zipped
from tests.engine.tables.reading import read, refusal

TABLE = (
    '<html><body><table><tr style="a"><td>P1</td></tr><tr><td><table><tr><th>Field</th><th>Value</th></tr>'
    "<tr>\n<td>SPECIES</td>\n<td><b>Pine &amp; fir</b></td></tr><TR bgcolor='b'><TD>AGE</TD><TD>30</TD></TR>"
    "<tr><td>INSTALLED</td><td>&lt;Null&gt;</td></tr></table></td></tr></table></body></html>"
)


@pytest.mark.parametrize(
    "inside",
    [
        f"<description><![CDATA[{TABLE}]]></description>",
        f"<description>{TABLE}</description>",
        '<ExtendedData><Data name="species"><displayName>S</displayName><value>Pine &amp; fir</value></Data>'
        '<Data name="age"><value>30</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="species">Pine &amp; fir</SimpleData>'
        '<SimpleData name="age">30</SimpleData></SchemaData></ExtendedData>',
    ],
    ids=["description", "markup", "data", "schema"],
)
def test_attributes_wherever_they_are_kept(tmp_path, inside):
    expected = [{"pole_id": "P1", "species": "Pine & fir", "age": 30, "longitude": -71.5, "latitude": 42.25}]
    text = kml(placemark("P1", " -71.5, 42.25 ", inside)).replace("<Document>", '<Document xsi:schemaLocation="a">')
    assert read(tmp_path, text, POLES).as_rows() == expected
    assert read(zipped(tmp_path / "a.kmz", {"doc.kml": text, "icon.png": b"x"}), layout=POLES).as_rows() == expected


@pytest.mark.parametrize("piece", [9, 200, 150_000])
@pytest.mark.parametrize("prefix", ["", "k:"])
def test_folders_are_sheets_wherever_the_pieces_end(tmp_path, monkeypatch, piece, prefix):
    monkeypatch.setattr(kml_source, "CHUNK_BYTES", piece)
    line = placemark("L", "1,2,0\n 3,4,0", kind="LineString")
    inner = f"<Folder><name>North</name>{placemark('B')}{line}</Folder>"
    text = kml(f"<name>Map</name><Folder><name>Poles</name>{placemark('A')}{inner}{placemark('')}</Folder>")
    found = sheets(written(tmp_path / "a.kml", re.sub(r"(</?)(?=\w)", rf"\1{prefix}", text)))
    assert {name: rows[1:] for name, (rows, _) in found.items()} == {
        "Poles": [["A", -71.5, 42.25], [4, -71.5, 42.25]],
        "Poles / North (points)": [["B", -71.5, 42.25]],
        "Poles / North (lines)": [[1, 2, 3, 4, 1]],
    }


def test_a_name_that_every_placemark_has_is_no_id(tmp_path):
    rows, _ = only(written(tmp_path / "a.kml", kml(placemark("Pole") * 3)))
    assert [row[:2] for row in rows] == [["Placemark label", "Feature ID"], ["Pole", 1], ["Pole", 2], ["Pole", 3]]


def test_a_link_is_named_and_not_followed(tmp_path):
    other = written(tmp_path / "other.kml", kml(placemark("B")))
    link = f"<NetworkLink><Link><href>{other.as_uri()}</href></Link></NetworkLink>"
    rows, notes = only(written(tmp_path / "a.kml", kml(link + placemark("A"))))
    assert [row[0] for row in rows[1:]] == ["A"]
    assert "never followed" in notes
    assert "never followed" in refusal(tmp_path, kml(link), POLES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (kml(placemark("&a;")).replace("\n", '<!DOCTYPE kml [<!ENTITY a "b">]>'), "entities"),
        (kml(placemark("A"))[:-30], "cut short"),
        (kml(placemark("A") + placemark("B", "-71,5,42,25")), "Placemark 2 has coordinates"),
        (kml("<Folder>" * 60 + "</Folder>" * 60), "nested"),
        (kml(""), "no features"),
    ],
    ids=range(5),
)
def test_a_bad_file_is_named(tmp_path, text, words):
    assert words in refusal(tmp_path, text, POLES)


@pytest.mark.parametrize(
    ("name", "encoding", "declared"),
    [("松木", "gbk", "GBK"), ("松木", "utf-16", "UTF-16"), ("Mélèze", "cp1252", "UTF-8")],
)
def test_letters_with_a_note_where_they_are_guessed(tmp_path, name, encoding, declared):
    text = kml(placemark(name)).replace("?>", f' encoding="{declared}"?>')
    rows, notes = only(written(tmp_path / "a.kml", text.encode(encoding)))
    assert (rows[1][0], "cp1252" in notes) == (name, encoding == "cp1252")


def test_a_kmz_cut_short_is_named(tmp_path):
    path = zipped(tmp_path / "a.kmz", {"doc.kml": kml(placemark("A"))})
    assert "zip archive is damaged or cut short" in refusal(written(path, path.read_bytes()[:-30]), layout=POLES)


def test_folders_with_different_attributes_are_read_together(tmp_path):
    def folder(name, key, value):
        data = f'<ExtendedData><Data name="{key}"><value>{value}</value></Data></ExtendedData>'
        return f"<Folder><name>{name}</name>{placemark(name, '1,2', data)}</Folder>"

    table = read(tmp_path, kml(folder("A", "age", 30) + folder("B", "species", "Fir")), POLES, sheet=EVERY_SHEET)
    place = {"longitude": 1, "latitude": 2}
    assert table.as_rows() == [{"pole_id": "A", "age": 30} | place, {"pole_id": "B", "species": "Fir"} | place]
    assert "empty in its rows: Species." in " ".join(table.notes)
