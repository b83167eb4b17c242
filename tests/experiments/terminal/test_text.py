from command_line import ROOT

from hedgerow.experiments.terminal import reference
from hedgerow.experiments.terminal.table import table


def test_the_page_of_options_is_current():
    page = (ROOT / "docs/reference/options.md").read_text(encoding="utf-8")
    assert page == reference.markdown() + "\n", "Run `make docs`."


def test_a_wide_table_continues_below_and_loses_no_cell():
    cells = [f"{number:015}" for number in range(9)]
    text = table([[f"job{n}"] for n in range(9)], [["Heading"], ["label", *cells]])
    assert max(map(len, text.splitlines())) <= 80
    assert [word for word in text.split() if word.isdigit()] == cells
