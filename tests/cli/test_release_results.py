"""Today's program gives the numbers of release 1.1.0, across what a round may show and hide.

That release wrote tests/fixtures/release_1_1_0/results.h5 in a copy of that folder, by
`OSPO_KERNEL=portable ospo run sweep.yaml -o results.h5`. The logs beside it are random draws.
The file is never made again.
"""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import results_file as rf

PORTABLE = {"env": {"OSPO_KERNEL": "portable"}}
MADE_IN = "/tmp/ospo-1.1.0"
# The column data.history holds paths.
NOT_COMPARED = {*rf.CIRCUMSTANCES, "checksum", "data.history"}
# These do not depend on what a policy learns, so no correction may change them.
UNTOUCHED = {"status", "hindsight_objective", "offline_bound"}


@pytest.fixture
def stored(ospo, source):
    """A copy of the file. c.yaml is its own config, which spells out the presets of its day."""
    shutil.copytree(source / "tests/fixtures/release_1_1_0", "release")
    with h5py.File("release/results.h5") as file:
        Path("c.yaml").write_text(file.attrs["config"].replace(MADE_IN, "release"))
    return "release/results.h5"


def calls_lapack(trials):
    """The exact solver and the standard errors do. Its last bits depend on the library and CPU."""
    exact = np.char.endswith(trials["method"][:], b"_exact")
    return exact | (trials["feedback.kind"][:] != b"full")


def differing_rows(old, new, lapack):
    old, new = old.reshape(len(lapack), -1), new.reshape(len(lapack), -1)
    if old.dtype.kind != "f":
        return np.flatnonzero((old != new).any(axis=1))
    # NaN stands for a report that was not asked for, or a resource that the trial does not have.
    same = (new == old) | (np.isnan(new) & np.isnan(old))
    same[lapack] |= np.isclose(new[lapack], old[lapack], rtol=1e-6, atol=1e-6)
    return np.flatnonzero(~same.all(axis=1))


def is_corrected(trials):
    """Those that learn under partial feedback."""
    return (trials["feedback.kind"][:] != b"full") & (trials["loss"][:] != b"true_model")


def test_every_summary_and_trace_is_reproduced_unless_it_was_corrected(ospo, stored):
    ospo("run", "c.yaml", "-o", "new.h5", **PORTABLE)
    with h5py.File(stored) as old, h5py.File("new.h5") as new:
        assert old["trials/status"][:].tolist() == [rf.DONE] * 173
        methods, lapack = old["trials/method"].asstr()[:], calls_lapack(old["trials"])
        corrected, differences = is_corrected(old["trials"]), {}
        for group in ("trials", "traces"):
            for name in old[group].keys() - NOT_COMPARED:
                for row in differing_rows(old[group][name][:], new[group][name][:], lapack):
                    if not corrected[row] or name in UNTOUCHED:
                        differences.setdefault(f"{row} {methods[row]}", []).append(name)
        before, after = (file["trials/relative_regret"][:][corrected] for file in (old, new))
    assert differences == {}
    change = after - before
    assert change.mean() < 2 * change.std() / np.sqrt(len(change))
    assert np.median(np.abs(change)) < 0.05


def test_the_file_is_told_of_the_correction(ospo, stored):
    said = ospo("run", "c.yaml", "-o", stored).stderr
    assert "corrected learning and exploring under partial feedback" in said
    report = ospo("verify", stored, "--sample=40", **PORTABLE).stdout
    assert ", 0 different\ncorrected: " in report


def test_the_file_opens_resumes_and_grows(ospo, stored):
    whole = rf.done_trials(stored)
    assert len(ospo.export(stored)) == len(whole)
    assert "nothing is left" in ospo("run", "c.yaml", "-o", stored).stderr
    rf.forget(stored, [1])
    assert "running 1 of 173" in ospo("run", "c.yaml", "-o", stored, **PORTABLE).stderr
    assert "running 173 of 346" in ospo("run", "c.yaml", "seed=7,8", "-o", stored).stderr
    grown = rf.done_trials(stored)
    assert len(grown) == 346
    assert (
        len(set(whole.values()) - set(grown.values())) == 1
    )  # in the seconds of the one run again
