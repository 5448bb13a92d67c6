"""Reading conditions: stretches of a recording with labels of any kind, such as rest and task."""

from unicodedata import normalize

import pandas as pd

from nleeg.errors import InputError
from nleeg.io.notices import Caution, listing
from nleeg.io.scorings.events import bad_marks, labels_of, letters, without_stages
from nleeg.io.scorings.rows import Marks
from nleeg.io.scorings.stages import UNSCORED, stage_at

_SHORTEST = 0.1  # seconds: a trigger lasts a sample or a few


def conditions_in(marks: Marks) -> pd.DataFrame:
    """Return the ``onset``, ``duration`` and ``condition`` of each labelled stretch."""
    labels = labels_of(marks)
    mend = "Give a table with the columns onset, duration and condition, in seconds."
    if labels is None or marks.onset is None:
        raise InputError(f"{marks.name} has no labelled stretches. {mend}")
    duration = 0.0 if marks.duration is None else marks.duration
    table = pd.DataFrame({"onset": marks.onset, "duration": duration})
    # An accent can be stored in two ways, which look the same and are one label.
    table["condition"] = [normalize("NFC", label) for label in labels]
    table = table[~bad_marks(marks) & (table.condition != "")]
    kinds = list(table.condition.unique())
    # Stages are the backdrop if other stretches lie over them; "awake" beside "drugged" is not.
    staged = ~table.condition.isin(without_stages(kinds))
    over = table[~staged & (table.duration >= _SHORTEST)]
    stages = table[staged].rename(columns={"condition": "stage"})
    if (stage_at(stages, over.onset + over.duration / 2) != UNSCORED).any():
        marks.notices.append(
            Caution(f"The sleep stages in {marks.name} are not taken as conditions.")
        )
        table = table[~staged]
    brief = table.duration < _SHORTEST
    if brief.all():
        raise InputError(
            f"No label in {marks.name} has a duration, so it does not say when a condition ends. "
            + mend
        )
    if brief.any():
        names = listing(table.condition[brief].unique(), 6)
        marks.notices.append(Caution(f"Marks without a duration are not conditions: {names}."))
    if len(set(map(letters, kinds))) < len(kinds):
        names = listing(kinds, 12)
        marks.notices.append(Caution(f"Labels that are spelt nearly alike count apart: {names}."))
    return table[~brief].sort_values("onset", kind="stable", ignore_index=True)
