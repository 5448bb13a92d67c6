"""Writing a cohort's table, with its settings beside it."""

import dataclasses
import os
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nleeg.errors import InputError
from nleeg.io.folder import check_ours, check_writable, read_record, replace_files
from nleeg.io.notices import counted
from nleeg.io.paths import relative_names
from nleeg.io.scorings.pairing import find_nights, find_recordings, is_feature_table
from nleeg.io.tables.writing import to_csv
from nleeg.io.versions import package_versions
from nleeg.study.cache import Recordings, measure_recordings
from nleeg.study.options import FeatureOptions


def write_features(
    paths: Sequence[Path],
    out: Path,
    settings: FeatureOptions,
    *,
    jobs: int | None = None,
    dask: str | None = None,
) -> dict[str, str]:
    """Write the table to ``out`` and its settings beside it. Returns the files that failed."""
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out must name a .csv file, not {out}.")
    record_path = out.with_suffix(".settings.json")
    check_writable(out.parent)
    earlier = read_record(record_path).get("files", {})
    check_ours(out, earlier.get(out.name))

    failed = {
        str(path): "It does not exist. Check the path." for path in paths if not path.exists()
    }
    recordings = _recordings([path for path in paths if path.exists()], settings)
    if len(recordings) > 1 and (given := {"hypnogram", "conditions"} & settings.reading.keys()):
        raise InputError(
            f"--{min(given)} is for a single recording, and there are {len(recordings)}. Give one "
            "recording at a time. Hypnograms that are named after their recordings need no option."
        )
    results = measure_recordings(recordings, settings, jobs=jobs, dask=dask)
    results_of = {
        recording: result for (recording, _), result in zip(recordings, results, strict=True)
    }
    failed |= {str(path): r["error"] for path, r in results_of.items() if "error" in r}

    if any("error" not in result for result in results):
        names = relative_names(results_of)
        done = {names[path]: r for path, r in results_of.items() if "error" not in r}
        table = _joined(done)
        record = {"settings": dataclasses.asdict(settings), "versions": package_versions()}
        record |= {"recordings": done, "failed": failed}
        replace_files(record_path, record, {out.name: to_csv(table).encode()}, earlier)
        print(f"Table: {out} ({counted(len(table), 'epoch')} of {counted(len(done), 'recording')})")
    return dict(sorted(failed.items()))


def _recordings(paths: Sequence[Path], settings: FeatureOptions) -> Recordings:
    """Each recording once, with absolute paths, and none of our own tables among them."""
    given = settings.reading.get("hypnogram")
    if given and paths:
        found: Recordings = [(recording, Path(given)) for recording in find_recordings(paths)]
    else:
        found = find_nights(paths, settings.reading.get("coding")) if paths else []
    recordings = {
        Path(os.path.abspath(recording)): hypnogram
        for recording, hypnogram in found
        if not is_feature_table(recording)
    }
    if paths and not recordings:
        raise InputError("There are only feature tables here. Name recordings, or their folder.")
    return list(recordings.items())


def _joined(done: dict[str, Any]) -> pd.DataFrame:
    """Move the rows out of the results into one table, and show what the readers noticed."""
    tables, rates = [], set()
    for name, result in done.items():
        for channel in result["channels"]:
            labels = {"file": name, "channel": channel["channel"]}
            tables.append(pd.DataFrame(labels | channel.pop("rows")))
            rates.add(round(channel["sfreq"]))
        said = [(c["channel"], notice) for c in result["channels"] for notice in c["notices"]]
        for notice, count in Counter(notice for _, notice in said).items():
            channels = [channel for channel, text in said if text == notice]
            where = f" ({', '.join(channels)})" if count < len(result["channels"]) else ""
            print(f"Note on {name}{where}: {notice}", file=sys.stderr)
    if len(rates) > 1:
        print(
            f"Note: the rates differ ({', '.join(map(str, sorted(rates)))} Hz), and most measures "
            f"depend on the rate. To compare recordings, add --resample {min(rates)}.",
            file=sys.stderr,
        )
    return pd.concat(tables, ignore_index=True)
