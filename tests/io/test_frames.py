import numpy as np
import pandas as pd
import pytest

from nleeg import InputError
from nleeg.io import read_columns

EXPECTED = pd.DataFrame(
    {"time": [0.0, 5, 1500], "dose": [-0.5, np.nan, 1200.5], "note": list("abc")}
)


@pytest.mark.parametrize(
    "text",
    [
        "time,dose,note\n0,-0.5,a\n5,,b\n1500,1200.5,c\n",
        "Bed 4\n\ntime;dose;note;\n0;-0,5;a;\n5;n/a;b;\n\n1.500;1.200,5;c;\n",
        'time,dose,note\n0,−0.5,a\n5,NaN,b\n"1,500","1,200.5",c\n',
    ],
)
def test_a_table_as_people_save_it(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text, "utf-16")
    pd.testing.assert_frame_equal(read_columns(path), EXPECTED)


def test_a_worksheet(tmp_path):
    EXPECTED.to_excel(path := tmp_path / "a.xlsx", index=False)
    pd.testing.assert_frame_equal(read_columns(path), EXPECTED)


def test_a_column_with_a_long_gap_is_still_numbers(tmp_path):
    table = pd.DataFrame({"time": np.arange(300.0), "dose": [1.5] * 20 + [np.nan] * 280})
    table.to_csv(path := tmp_path / "a.csv", index=False)
    pd.testing.assert_frame_equal(read_columns(path), table)


def test_a_heading_may_not_occur_twice(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,dose,dose\n0,1,2\n5,3,4\n10,5,6\n")
    with pytest.raises(InputError, match="'dose' twice"):
        read_columns(path)
