"""One signal, saved as people save it, must always come back the same."""

import datetime
import gzip
import sys
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from nleeg import InputError, read_recording
from nleeg.io.notices import InputWarning
from nleeg.runner.info import describe

pytestmark = pytest.mark.filterwarnings("error")

N = 1500
X, Y = np.random.default_rng(0).normal(0, 20, (2, N)).round(3)
T = np.arange(N) / 250


def lines(template, t=T, x=X):
    rows = enumerate(zip(t, x, Y, strict=False))
    return "".join(template.format(i=i, t=t, x=x, y=y, ms=t * 1e3) + "\n" for i, (t, x, y) in rows)


def german(text):
    return text.replace(",", ";").replace(".", ",")


def joined(x, mark=","):
    return mark.join(map(str, x)) + "\n"


def clock(seconds, form="%Y-%m-%d %H:%M:%S.%f"):
    start = datetime.datetime(2024, 3, 1, 23, 59, 58)
    return [(start + datetime.timedelta(seconds=t)).strftime(form) for t in seconds]


def stamped(stamps):
    return "".join(f"{stamp},{x}\n" for stamp, x in zip(stamps, X, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.csv", **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / name, **settings)

    return read


CLEAN = "time,EOG,C3\n" + lines("{t:.3f},{y},{x}")
WITH_A_RATE = {
    "clean": CLEAN,
    "no header": lines("{t:.3f},{x},{y}"),
    "semicolons and decimal commas": german(CLEAN),
    "quoted decimal commas": german(
        '"' + CLEAN.replace(",", '"|"').replace("\n", '"\n"')[:-1]
    ).replace("|", ","),
    "spaces and decimal commas": german(CLEAN).replace(";", "  "),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": "Time (s)  EOG (uV)  EEG C3 (uV)\n" + lines("{t:8.3f} {y:9.3f} {x:9.3f}"),
    "padded": CLEAN.replace(",", " , "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "double spaced": CLEAN.replace("\n", "\r\r\n"),
    "titles": "Night 2, lab 4\nExported;2024\n\n" + CLEAN,
    "sep line": "sep=;\n" + german(CLEAN),
    "comments": "# a, b, c\n" + CLEAN,
    "savetxt header": "# " + CLEAN,
    "blank rows": "\n,,\n" + CLEAN.replace("\n1.000", "\n\n,,\n1.000") + ",,\n\n",
    "footer": CLEAN + "Total,12.5,17.5\nEnd of export\n",
    "units row": "time,EOG,C3\nms,uV,uV\n" + lines("{ms:.0f},{y},{x}"),
    "milliseconds": "time_ms,C3\n" + lines("{ms:.0f},{x}"),
    "time last": "C3,Time [s]\n" + lines("{x},{t:.3f}"),
    "index and time": ",time,C3\n" + lines("{i},{t:.3f},{x}"),
    "unix seconds": "timestamp,C3\n" + lines("{t:.3f},{x}", T + 1.7e9),
    "unix milliseconds": "timestamp,C3\n" + lines("{ms:.0f},{x}", T + 1.7e9),
    "dates over midnight": "when,C3\n" + stamped(clock(T)),
    "twelve-hour clock": stamped(clock(T, "%I:%M:%S.%f %p")),
    "rate in a title": "Sampling rate: 250 Hz\nC3\n" + lines("{x}"),
    "rate in a cell": "Subject,7\nSampling Rate (Hz),250\nC3,C4\n" + lines("{x},{y}"),
    "unicode minus": CLEAN.replace("-", "−"),
    "exponents": lines("{t:.6e} {x:.6E}"),
    "rows with time": "time," + joined(T) + "EOG," + joined(Y) + "C3," + joined(X),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        encoding: CLEAN.replace("C3", "C3 (µV)").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}
WITHOUT_A_RATE = {
    "one column": lines("{x}"),
    "one column of decimal commas": german(lines("{x}")),
    "one named column of decimal commas": "C3\n" + german(lines("{x:.3f}")),
    "dreams": "[C3-A1]\r\n" + lines("{x:10.4f}\r"),
    "double spaced": "C3\n\n" + lines("{x}\n"),
    "blank lines round it": "\n\n" + lines("{x}") + "\n\n",
    "index": "sample,value\n" + lines("{i},{x}"),
    "unnamed index": lines("{i},{x}"),
    "pandas": pd.DataFrame({0: X, 1: Y}).to_csv(),
    "pandas without index": pd.DataFrame({0: X, 1: Y}).to_csv(index=False),
    "R": '"C3" "C4"\n' + "".join(f'"{i + 1}" {X[i]} {Y[i]}\n' for i in range(N)),
    "one row": joined(X),
    "rows": joined(X, " ") + joined(Y, " "),
    "named rows": "Export\nEOG;" + german(joined(Y)) + "C3;" + german(joined(X)),
    "pandas rows": pd.DataFrame([Y, X], ["EOG", "C3"]).to_csv(),
    "all quoted": pd.DataFrame({"C3": X, "C4": Y}).to_csv(index=False, quoting=1),
    "a line of spaces": lines("{x},{y}").replace("\n", "\n  \n", 1),
    "text column": "state,C3\n" + lines("eyes open,{x}"),
}


def test_another_code_page_keeps_its_numbers(read):
    with pytest.warns(InputWarning, match="not in UTF-8"):
        recording = read(("Запись\n" + CLEAN).encode("cp1251"))
    np.testing.assert_array_equal(recording.data, X)


@pytest.mark.parametrize("way", WITH_A_RATE)
def test_files_that_give_their_rate(read, way):
    recording = read(WITH_A_RATE[way], "A.CSV")
    assert recording.sfreq == 250
    np.testing.assert_array_equal(recording.data, X)


def test_remarks_among_the_samples_are_skipped_with_a_word(read):
    with pytest.warns(InputWarning, match="Remarks .* first on line 252"):
        recording = read(CLEAN.replace("\n1.000", "\n# lights off\n1.000") + "# end\n", "a.csv")
    np.testing.assert_array_equal(recording.data, X)


@pytest.mark.parametrize("way", WITHOUT_A_RATE)
def test_files_that_need_a_rate(read, way):
    np.testing.assert_array_equal(read(WITHOUT_A_RATE[way], "a.txt", sfreq=250).data, X)
    with pytest.raises(InputError, match="sfreq=.*--sfreq"):
        read(WITHOUT_A_RATE[way], "a.txt")


def test_two_columns_of_whole_numbers_are_not_decimal_commas(read):
    x, y = (X + 500).astype(int), (Y + 500).astype(int)
    text = "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True))
    np.testing.assert_array_equal(read(text, sfreq=250, channel="2").data, y)


def test_thousands_separators(read):
    text = "time\tC3\n" + lines("{t:.3f}\t{x:,.3f}", x=X + 1000)
    for spelling in (text, text.translate(str.maketrans(".,", ",."))):
        np.testing.assert_allclose(read(spelling).data, X + 1000)
    with pytest.raises(InputError, match="decimal comma or a thousands separator"):
        read("C3\tC4\n" + lines("{x:,.0f}\t5", x=X + 1000), sfreq=250)


@pytest.mark.parametrize(
    "sfreq, digits", [(256, 3), (256, 2), (512, 3), (800, 3), (1024, 3), (173.61, 6), (5000, 4)]
)
def test_rounded_times_give_the_rate_and_no_false_gaps(read, sfreq, digits):
    x = np.tile(X, 4)
    text = pd.DataFrame({"time": (np.arange(len(x)) / sfreq).round(digits), "C3": x})
    recording = read(text.to_csv(index=False))
    assert recording.sfreq == sfreq
    np.testing.assert_array_equal(recording.data, x)


def test_times_without_a_unit(read):
    with pytest.warns(InputWarning, match="read as milliseconds"):
        assert read("time,C3\n" + lines("{ms:.0f},{x}")).sfreq == 250
    with pytest.raises(InputError, match="no unit.*--sfreq"):
        read("time,C3\n" + lines("{i},{x}"))
    assert read("time,C3\n" + lines("{i},{x}"), sfreq=128).sfreq == 128
    with pytest.raises(InputError, match="250 Hz, not 100 Hz"):
        read(CLEAN, sfreq=100)


@pytest.mark.parametrize("template", ["{t:.3f},{x}", "{x},{y}", "{x}"])
@pytest.mark.parametrize("empty", ["", "NaN", "#N/A", "inf"])
def test_empty_cells_do_not_shift_time(read, template, empty):
    x = np.where((T >= 1) & (T < 1.2), np.nan, X)
    with pytest.warns(InputWarning, match="missing for 0.2 s.*first at 1 s"):
        recording = read(lines(template, x=x).replace("nan", empty), sfreq=250)
    np.testing.assert_array_equal(recording.data, x)


@pytest.mark.parametrize("column", ["time", "index"])
def test_absent_rows_do_not_shift_time(read, column):
    table = pd.DataFrame({column: T if column == "time" else np.arange(N), "C3": X})
    lost = [7, *range(500, 900)]
    with pytest.warns(InputWarning, match="absent for 1.6 s|missing"):
        recording = read(table.drop(lost).to_csv(index=False), sfreq=250)
    np.testing.assert_array_equal(recording.data, np.where(np.isin(range(N), lost), np.nan, X))


def test_a_long_file_is_read_across_blocks(read):
    x = np.tile(X, 70)
    x[49_990:50_020] = np.nan
    with pytest.warns(InputWarning, match="missing"):
        recording = read(joined(x, "\n").replace("nan", ""), sfreq=250, start=100)
    np.testing.assert_array_equal(recording.data, x[25_000:])


@pytest.mark.parametrize("header", [True, False])
def test_openbci_with_a_lost_packet(read, header):
    text = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
    if header:
        text += "Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Timestamp, "
        text += "Timestamp (Formatted)\n"
    bursts = np.arange(N) // 120 * 0.48 + np.arange(N) % 120 * 1e-4
    for i, (t, when) in enumerate(zip(bursts, clock(bursts), strict=True)):
        row = f"{i % 256}.0, {X[i] + 60_000:.3f}, {Y[i]}, 0.04, {t + 1.7e9:.12E}, {when}\n"
        text += row * (i != 700)
    with pytest.warns(InputWarning, match="absent|missing|uneven"):
        recording = read(text, "OpenBCI-RAW.txt")
    assert (recording.channel, recording.sfreq) == ("EXG Channel 0" if header else "column 2", 250)
    np.testing.assert_allclose(recording.data, np.where(np.arange(N) == 700, np.nan, X + 60_000))


def test_muse(read):
    warnings.filterwarnings("ignore", "The time stamps are uneven")
    t = np.arange(N) / 256 + np.repeat(np.random.default_rng(1).normal(0, 0.002, N // 12), 12)
    recording = read("timestamps,TP9,AF7,Right AUX\n" + lines("{t:.3f},{x},{y},0", t + 1.7e9))
    assert (recording.channel, recording.sfreq) == ("TP9", 256)
    np.testing.assert_array_equal(recording.data, X)

    text = "TimeStamp,Delta_TP9,RAW_TP9,Battery,Elements\n"
    for i, when in enumerate(clock(np.arange(N) // 12 * 12 / 256)):
        text += f"{when[:-3]},0.{i % 90},{X[i] + 800:.3f},90\n"
        text += f"{when[:-3]},,,,/muse/elements/blink\n" * (i % 100 == 50)
    recording = read(text)
    assert (recording.channel, recording.sfreq) == ("RAW_TP9", 256)
    np.testing.assert_allclose(recording.data, X + 800)


def test_a_dropout_between_bursts_is_a_gap(read):
    t = np.arange(N) // 12 * 12 / 250 + 3 * (np.arange(N) >= 600)
    with pytest.warns(InputWarning, match="absent for 3|missing|uneven"):
        recording = read("time,C3\n" + lines("{t:.3f},{x}", t), sfreq=250)
    assert recording.duration == pytest.approx(9, abs=0.1)
    np.testing.assert_array_equal(recording.data[-900:], X[600:])


def test_excel(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("EEG")
    for row in [["Night 2"], [], [None, "Time (s)", "C3 (mV)"]]:
        sheet.append(row)
    for t, x in zip(T, X, strict=True):
        sheet.append([None, t, x / 1000])
    book.save(tmp_path / "a.XLSX")
    recording = read_recording(tmp_path / "a.XLSX")
    assert (recording.channel, recording.sfreq) == ("C3", 250)
    np.testing.assert_allclose(recording.data, X)


def test_a_title_is_not_taken_for_a_channel_name(read):
    recording = read("Patient: Zzyzx, born 1961\n" + lines("{x}"), sfreq=250)
    assert "Zzyzx" not in repr(recording)


@pytest.mark.parametrize(
    "text, message",
    [
        (CLEAN.replace(f",{X[99]}\n", ",1+1\n"), r"Line 101 of a.csv has '1\+1'"),
        (CLEAN + lines("{t:.3f},{y},{x}"), "backwards at data row 1,501"),
        (CLEAN.replace("\n0.000", "\nca. 0"), "Line 2 of a.csv has 'ca. 0'"),
        (CLEAN + "99999,1,1\n", "jump after data row 1,500"),
        ("time,EOG,C3\n", "no column of samples"),
        (" \n\n", "empty"),
        ("Dear reader,\nthis is a letter.\n", "not a recording"),
        ("<html><body>404</body></html>", "not a table"),
        ("time,x\n" + lines("{t:.3f},{x}", x=np.arange(N) % 5), "no EEG"),
        ("time,ECG\n" + lines("{t:.3f},{x}"), "no channel that looks like EEG"),
        ("time\n" + lines("{t:.3f}"), "no signal"),
    ],
    ids=range(11),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_long_rows_under_titles(read):
    x = np.tile(X, 40)
    text = "Export\nof night 2\nHeart rate 60\nC3," + joined(x) + "C4," + joined(-x)
    np.testing.assert_array_equal(read(text, sfreq=250, channel="c4").data, -x)


@pytest.mark.skipif(sys.platform == "win32", reason="needs sparse files")
def test_text_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(9 * 10**9)  # a sparse file
    with pytest.raises(InputError, match="9 GB.*limit.*8 GB"):
        read_recording(tmp_path / "a.csv")


def test_a_table_is_described_as_what_it_is(tmp_path):
    counts = "".join(f"{i},{x + 500:.0f}\n" for i, x in enumerate(X))
    for text, expected in [
        (CLEAN, "C3 250 Hz ? EEG"),
        (counts, "does not give its sampling rate"),
        ("onset,duration\n1,0.5\n9,1.5\n20,1\n", "3 marks from 1 s to 20 s"),
        ("W\nN2\nN2\n", "N2 1.0"),
        ("0\n2\n2\n4\n", "-p coding"),
    ]:
        (tmp_path / "a.csv").write_text(text)
        assert expected in " ".join(describe(tmp_path / "a.csv").split())


@pytest.mark.parametrize("lost", [1, 700, 1300])
@pytest.mark.parametrize("way", ["npy", "alone", "headed", "two columns", "timed"])
def test_a_recording_that_begins_with_missing_samples(read, tmp_path, way, lost):
    x = np.where(np.arange(N) < lost, np.nan, X)
    np.save(tmp_path / "x.npy", x)
    content = {
        "npy": (tmp_path / "x.npy").read_bytes(),
        "alone": lines("{x}", x=x),
        "headed": "C3\n" + lines("{x}", x=x),
        "two columns": lines("{x},{x}", x=x),
        "timed": "time,C3\n" + lines("{t:.3f},{x}", x=x).replace("nan", ""),
    }[way]
    with pytest.warns(InputWarning, match="missing"):
        recording = read(content, "a.npy" if way == "npy" else "a.csv", sfreq=250)
    np.testing.assert_array_equal(recording.data, x)


def test_blank_lines_under_the_header_are_not_skipped_silently(read):
    with pytest.warns(InputWarning, match="30 blank lines"):
        recording = read("C3\n" + "\n" * 30 + lines("{x}"), sfreq=250)
    np.testing.assert_array_equal(recording.data, X)
