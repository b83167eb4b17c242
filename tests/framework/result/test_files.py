import csv
import io

import pandas as pd

from hedgerow.framework import csv_bytes


def test_a_line_break_in_a_label_stays_in_its_cell():
    labels = ["north\rsouth", "a\nb", "c\r\nd", 'say "x"\r', "plain"]
    data = csv_bytes(pd.DataFrame({"site\rname": labels, "doses": range(5)}))
    rows = list(csv.reader(io.StringIO(data.decode(), newline="")))
    assert rows == [["site\rname", "doses"], *([label, str(n)] for n, label in enumerate(labels))]
    assert data.endswith(b"\nplain,4\n")
