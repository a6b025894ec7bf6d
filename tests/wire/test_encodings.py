"""A file reads the same however it was saved."""

import gzip

import pytest

from tests.wire.samples import read, refusal
from tourwright.errors import BadSetting
from tourwright.wire.text import printable

FORMS = ['{"label": "%s"}\r\n', '\r\n {\r\n"label": "%s"}', 'label: "%s"\r\n', '# 東\r\nlabel: "%s"']


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_with_or_without_a_mark(form, mark, encoding):
    assert read((mark + form % "Zoë 東京 🚚").encode(encoding)).label == "Zoë 東京 🚚"


def test_western_text_is_read_as_windows_1252_with_a_warning(caplog):
    label = "Café Müller – Größe 5 €, São João"
    assert read(f'{{\n"label": "{label}"}}'.encode("cp1252")).label == label
    assert "Line 2 is not UTF-8" in caplog.text


@pytest.mark.parametrize(("label", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京都", "shift_jis")])
def test_another_code_page_must_be_named(label, encoding):
    data = f'{{\n"label": "{label}"}}'.encode(encoding)
    assert "line 2" in refusal(data)
    assert "--encoding" in refusal(data)
    assert read(data, encoding=encoding).label == label


def test_a_named_code_page_leaves_utf_8_alone():
    assert read('{"label": "Zoë"}', encoding="cp1251").label == "Zoë"


def test_a_mix_of_encodings_is_refused():
    assert "not UTF-8" in refusal('{"label": "é", '.encode() + '"parent": "é"}'.encode("cp1252"))


def test_an_unknown_code_page_is_the_operators_fault():
    with pytest.raises(BadSetting, match="--encoding"):
        read(b'{"label": "\xe9"}', encoding="klingon")


def test_a_stray_control_character_does_not_make_json_binary():
    assert "line 1, column 13: Invalid control character" in refusal('{"label": "a\x1b"}')


def test_damage_is_named():
    assert "not valid utf-16" in refusal('{"label": "a"}'.encode("utf-16")[:-1])
    assert "gzipped, but damaged" in refusal(gzip.compress(b'{"label": "a"}')[:-6])


def test_printable_text_keeps_every_script_and_no_control():
    assert printable("Zoë 東京\x1b[2J\n\x9b\u202e") == "Zoë 東京\\x1b[2J\\n\\x9b\\u202e"
