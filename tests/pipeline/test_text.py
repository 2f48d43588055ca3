import re

import pytest

from pipeline.text import file_stem, printable, spreadsheet_safe


def test_terminal_controls_are_spelt_out():
    assert printable("gas\x1b[2J\r\x9b\u202e é\n") == "gas\\x1b[2J\\r\\x9b\\u202e é\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"])
def test_a_formula_becomes_text(text):
    assert spreadsheet_safe(text) == "'" + text


def test_ordinary_names_stay_as_they_are():
    assert spreadsheet_safe("gas-2") == file_stem("gas-2") == "gas-2"


def test_file_stems_are_safe_and_distinct_even_where_case_is_ignored():
    names = [
        "base",
        "Base",
        "../base",
        "a/b",
        "a\\b",
        "con",
        "index",
        "",
        ".",
        "-rf",
        "x" * 300,
        "x" * 301,
        "風",
    ]
    stems = [file_stem(name) for name in names]
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(re.fullmatch(r"\w[\w~-]{0,79}", stem, re.ASCII) for stem in stems)
    assert not {"con", "index"} & set(stems)


def test_a_file_stem_keeps_accented_letters_readable():
    assert file_stem("Île 2030").startswith("ile-2030~")
