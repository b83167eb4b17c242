"""Text in Windows' code pages."""

import pytest

from hedgerow.framework import Column, HedgerowWarning, ReadOptions, Schema, TableSet, read_table

SITES = Schema("sites", [Column("site", kind=str), Column("cost")])
LANES = Schema("lanes", SITES.columns)


def save(path, names, encoding):
    path.write_bytes("".join(["site;cost\r\n", *(f"{n};1,5\r\n" for n in names)]).encode(encoding))
    return path


def sites(table):
    return [row.cells["site"] for row in table]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zürich", "São Paulo", "Besançon", "Århus"]),
        ("cp1252", ["Café"]),
        ("cp1250", ["Łódź", "Kraków", "Wrocław"]),
        ("cp1251", ["Москва", "Санкт-Петербург", "Казань"]),
        ("cp1256", ["تهران", "اصفهان", "مشهد", "كرمانشاه"]),
        ("cp1256", ["تهران"]),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, encoding, names):
    with pytest.warns(HedgerowWarning, match=f"read as {encoding}.*problem.encoding="):
        assert sites(read_table(save(tmp_path / "a.csv", names, encoding), SITES)) == names


def test_a_unicode_file_beside_it_settles_the_code_page(tmp_path):
    save(tmp_path / "sites.csv", ["Iğdır"], "utf-8")
    save(tmp_path / "lanes.csv", ["Iğdır"], "cp1254")
    with pytest.warns(HedgerowWarning, match="cp1254"):
        assert sites(*TableSet(tmp_path, ["sites", "lanes"]).read(LANES)) == ["Iğdır"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["cp1254", "utf-8", "utf-16"])
def test_the_option_replaces_the_guess_and_leaves_unicode_alone(tmp_path, encoding):
    path = save(tmp_path / "a.csv", ["Iğdır"], encoding)
    assert sites(read_table(path, SITES, ReadOptions(encoding="cp1254"))) == ["Iğdır"]
