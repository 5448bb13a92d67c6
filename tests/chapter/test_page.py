import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import nleeg
from nleeg import chapter, plots

ODD = r"<script>*a*_b_ `c` $\x$ [d](e) &lt;"


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        "nleeg.chapter.text.display", lambda data, raw, metadata: outputs.append(data | metadata)
    )
    return outputs


@pytest.fixture
def epochs():
    groups = pd.Categorical(["W"] * 5 + ["S4"] * 5, ["W", "S4"])
    return pd.DataFrame({"group": groups, "value": [9, 5, 7, 6, 8, 1, 2, 3, 4, 0.0]})


def test_a_name_stays_plain_text(shown):
    chapter.say(f"**{chapter.escape_markdown(ODD)}**")
    assert (
        r"<strong>&lt;script&gt;*a*_b_ `c` $\x$ [d](e) &amp;lt;</strong>" in shown[0]["text/html"]
    )


def test_a_figure_takes_any_name_and_has_its_caption_and_alt_text(shown):
    fig, ax = plt.subplots()
    ax.bar([ODD], [1], label=ODD)
    ax.set(title=ODD, yscale="log")
    ax.legend()
    chapter.show(fig, "A *bar*.", alt='One "bar".')
    assert 'alt="One &quot;bar&quot;."' in shown[0]["text/html"]
    assert "<figcaption>A <em>bar</em>.</figcaption>" in shown[0]["text/html"]


def test_words_for_the_page_leave_the_saved_names_alone(shown):
    frame = pd.DataFrame({"measure": ["hfd", "dfa"], "r_no_lag": [0.5, 0.25]})
    chapter.table(frame, "t", "Caption.", words={"hfd": "HFD", "r_no_lag": "r"})
    assert shown[0]["text/plain"].split()[1:] == ["measure", "r", "HFD", "0.500", "dfa", "0.250"]
    assert shown[0]["nleeg"]["csv"] == "measure,r_no_lag\nhfd,0.5\ndfa,0.25\n"


def test_a_list_reads_as_a_sentence():
    assert [chapter.listed(words) for words in ("a", "ab", "abc")] == ["a", "a and b", "a, b and c"]
    assert chapter.listed(iter("abc"), "or") == "a, b or c"


def test_a_table_is_shown_rounded_and_saved_whole(shown):
    frame = pd.DataFrame({"x": [1 / 3, -2.0], "note": ["-5", "@SUM(1)"]}, ["=a", "<b>"])
    chapter.table(frame.rename_axis("file"), "t", "Caption.", digits=2, rows=1)
    assert "<td>0.33</td>" in shown[0]["text/html"]
    assert "SUM" not in shown[0]["text/html"]
    csv = "file,x,note\n'=a,0.3333333333333333,-5\n<b>,-2.0,'@SUM(1)\n"
    assert (shown[0]["nleeg"]["table"], shown[0]["nleeg"]["csv"]) == ("t", csv)


def test_groups_worked_by_hand(epochs):
    assert chapter.summarise(epochs, "value").loc["W"].tolist() == [5, 7, 6, 8]
    assert chapter.typical(epochs, "value") == {"W": 2, "S4": 6}
    assert chapter.sample_per_group(epochs, 3).index.tolist() == [0, 2, 4, 5, 7, 9]
    sentence = chapter.extremes_sentence(epochs, "value", "X")
    assert "highest in wake (W), at 7.000, and lowest in deepest sleep (S4), at 2.000" in sentence
    assert "do not overlap" in sentence
    closer = epochs.assign(value=epochs.value - 4 * (epochs.group == "W"))
    assert "groups overlap" in chapter.extremes_sentence(closer, "value", "X")


def test_the_stress_test_does_what_its_labels_say(epochs):
    white = np.random.default_rng(1).normal(size=(10, 3000))
    results = chapter.stress_test(lambda x, sfreq: x.var(axis=1), epochs, white, 100)
    variance = results[results.group == "W"].set_index(["test", "setting"]).value
    assert variance["Added noise", 50] / variance["Added noise", 0] == pytest.approx(1.25, abs=0.05)
    assert variance["Low-pass filter", 20] == pytest.approx(20 / 50, abs=0.06)
    assert variance["Sampling rate", 50] == pytest.approx(0.5, abs=0.06)


def test_the_drawn_line_is_the_fitted_one():
    ax = plots.plot_curve(nleeg.higuchi_curve(np.arange(101)), plt.subplots()[1])
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[1, 100], [10, 10]])
    assert ax.get_legend().get_texts()[0].get_text() == "HFD = 1.00, R² = 1.000"
