import edfio
import mne
import pytest

from nleeg import InputError, read_events
from nleeg.io.notices import InputWarning
from nleeg.io.shipped import SAMPLE_HYPNOGRAM

pytestmark = pytest.mark.filterwarnings("error")

MARKS = [[0.5, 0.75], [12.25, 1.5], [40.0, 0.5], [1300.5, 1.0]]


def rows(template):
    lines = (template.format(t=t, d=d, end=t + d, ms=t * 1e3, dms=d * 1e3) for t, d in MARKS)
    return "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (tmp_path / "e.csv").write_text(text, "utf-8")
        return read_events(tmp_path / "e.csv", **settings).to_numpy().tolist()

    return read


WAYS = {
    "durations": "onset,duration\n" + rows("{t},{d}"),
    "ends": "Start time (s),End time (s)\n" + rows("{t},{end}"),
    "offsets": "offset,onset\n" + rows("{end},{t}"),
    "milliseconds": "onset [ms],duration [ms]\n" + rows("{ms},{dms}"),
    "unnamed durations": rows("{t} {d}"),
    "unnamed ends": rows("{t}\t{end}\tspindle"),
    "dreams": "[vis1_Spindles/C3-A1]\r\n" + rows("{t:10.4f}\t{d:10.4f}\r"),
    "german": "\ufeffBeginn;Dauer\n" + rows("{t};{d}").replace(".", ","),
    "yasa": "Start,Peak,End,Duration,Channel\n" + rows("{t},{t},{end},{d},C3"),
    "with stages": "onset,duration,trial_type\n0,30,N2\n" + rows("{t},{d},spindle"),
    "unsorted": "onset,duration\n" + "\n\n".join(rows("{t},{d}").split()[::-1]),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_same_marks_written_in_many_ways(read, way):
    assert read(WAYS[way]) == MARKS


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a-annot.fif", "a.edf"])
def test_annotations_are_chosen_by_label(tmp_path, name):
    marks = sorted([(*mark, "Sleep spindle") for mark in MARKS] + [(7, 1, "K-complex")])
    if name == "a.edf":
        edfio.Edf([], annotations=[edfio.EdfAnnotation(*m) for m in marks]).write(tmp_path / name)
    else:
        mne.Annotations(*zip(*marks, strict=True)).save(tmp_path / name, verbose="error")
    assert read_events(tmp_path / name, label="SPINDLE").to_numpy().tolist() == MARKS
    assert read_events(tmp_path / name, label="kcomplex").to_numpy().tolist() == [[7, 1]]
    with pytest.warns(InputWarning, match="several kinds"):
        assert len(read_events(tmp_path / name)) == 5
    with pytest.raises(InputError, match="'blink'.*'Sleep spindle', 'K-complex'"):
        read_events(tmp_path / name, label="blink")


@pytest.mark.parametrize(
    "text", ["onset,duration\n", "onset\tduration\tlabel\n", "[Spindles/C3]\n"]
)
def test_no_marks_is_an_empty_table(read, text):
    assert read(text) == []


def test_doubts_are_warnings(read):
    with pytest.warns(InputWarning, match="read as each mark's end"):
        assert read("10 11\n") == [[10, 1]]
    with pytest.warns(InputWarning, match="2 of 2 marks.*no duration"):
        assert read("onset\n3\n8\n") == [[3, 0], [8, 0]]
    assert read("[Spindles/C3]\n0.5 1.0\n", label="spindle") == [[0.5, 1]]


@pytest.mark.parametrize(
    "text, message",
    [
        ("start,end\n1,2\n5,4\n", "line 3 .* ends before it begins"),
        ("onset,duration\n1,2\n3,x\n5,1\n", "Line 3 .* 'x'"),
        ("onset,duration\n1,2\n3,1\n5s,1\n", "Line 4 .* '5s'"),
        ("start_sample,end_sample\n100,200\n", "counts samples"),
        ("a,b\n1,2\n", "no column of onsets"),
        ("onset,duration\n23:10:05,1\n", "times of day"),
        ("3.5\n-2.25\n7.5\n", "not onsets"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_hypnogram_is_not_a_list_of_events():
    with pytest.raises(InputError, match="only sleep stages"):
        read_events(SAMPLE_HYPNOGRAM)


def test_dreams_marks(shared_data):
    files = sorted(shared_data("dreams-spindles").glob("Visual_scoring*"))
    assert [len(read_events(f)) for f in files] == [52, 60, 5, 44, 56, 72, 115, 52, 44, 25, 86, 87]


@pytest.mark.parametrize(("encoding", "label"), [("cp1251", "покой"), ("shift_jis", "安静")])
def test_labels_in_a_code_page_come_with_a_warning(tmp_path, encoding, label):
    text, path = "onset,duration,label\n" + rows("{t},{d}," + label), tmp_path / "e.csv"
    path.write_text(text, encoding)
    with pytest.warns(InputWarning, match="not in UTF-8.*save it as UTF-8"):
        assert read_events(path)[["onset", "duration"]].to_numpy().tolist() == MARKS
    path.write_text(text, "utf-8")  # the mend
    assert len(read_events(path, label=label)) == len(MARKS)
