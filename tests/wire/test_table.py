"""The operator's CSV files, as spreadsheets save them."""

import pytest

from tourwright import Settings
from tourwright.errors import BadSetting
from tourwright.wire.table import read_table


@pytest.fixture
def places(tmp_path):
    def read(content):
        path = tmp_path / "places.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        rows = read_table(path, ["place_id", "latitude"], Settings(), optional=["note"])
        return [(row["place_id"], row.number("latitude", -90, 90), row["note"]) for row in rows]

    return read


@pytest.mark.parametrize(
    "content",
    [
        "place_id,latitude\nCafé,-1.5\n",
        "\ufeffplace_id,latitude\r\nCafé,-1.5",
        "place_id,latitude\rCafé,-1.5\r",
        "place_id,latitude\nCafé,\N{MINUS SIGN}１．５\n",
        "sep=;\nplace_id;latitude\nCafé;-1,5\n",
        "place_id\tlatitude\r\nCafé\t-1.5\r\n".encode("utf-16"),
        "place_id,latitude\nCafé,-1.5\n".encode("cp1252"),
        'Our places,,\n\nLatitude , Place ID,colour,\n,,\n"-1,5", "Café" ,red,\n\n',
    ],
)
def test_each_way_of_saving_reads_the_same(places, content):
    assert places(content) == [("Café", -1.5, "")]


def test_an_optional_column_is_read_where_it_is_there(places):
    assert places('note,place_id,latitude\n"two\nlines",a,1') == [("a", 1, "two\nlines")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("place_id,longitude\na,1", "names the columns place_id, latitude"),
        ("place_id,latitude,Latitude\na,1,2", "line 1: the header names latitude twice"),
        ("place_id,latitude\n\na,1,5", "line 3: it has more cells than the header"),
        ("place_id,latitude\na,91", "line 2: latitude is '91', not a number from -90 to 90"),
        ("place_id,latitude\na,nan", "not a number"),
        ("place_id,latitude\na", "latitude is ''"),
        ("place_id,latitude\nМосква,1".encode("cp1251"), "line 2: the text is not UTF-8"),
    ],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(places, content, words):
    with pytest.raises(BadSetting, match=f"places.csv.*{words}"):
        places(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(BadSetting, match="No such file"):
        read_table(tmp_path / "none.csv", ["a"], Settings())
