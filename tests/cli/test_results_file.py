"""The file as docs/results-file.md gives it, and the commands that read it."""

import json
import shutil
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import results_file as rf

EVERYTHING = ("report.prices=true", "report.offline_bound=true", "report.holdout=20")


@pytest.fixture
def file(ospo, knapsack):
    ospo("run", knapsack, *EVERYTHING, "resources.upper=20,[10,20,30]", "-o", "a.h5")
    return "a.h5"


def test_traces_end_at_the_summary(file):
    with h5py.File(file) as results:
        trials, traces = results["trials"], results["traces"]
        assert (traces["round"][:, -1] == trials["horizon"][:]).all()
        for name in ("objective", "relative_regret", "infeasibility"):
            assert (traces[name][:, -1] == trials[name][:]).all()
        assert (trials["seconds"][:] > 0).all()
        assert results.attrs["config_checksum"] == zlib.crc32(results.attrs["config"].encode())


def test_hdf5s_own_library_accepts_the_scales(file):
    with h5py.File(file) as opened:
        scales = [opened[name] for name in ("trial", "point", "resource") if name in opened]
        datasets = [*opened["trials"].values(), *opened["traces"].values()]
        for dataset in datasets:
            own = scales[::2] if dataset.name == "/trials/consumed" else scales[: dataset.ndim]
            for axis, scale in enumerate(own):
                assert h5py.h5ds.is_attached(dataset.id, scale.id, axis)
                assert dataset.dims[axis].keys() == [scale.name[1:]]
        assert len(scales[0].attrs["REFERENCE_LIST"]) == len(datasets)


def test_xarray_opens_every_group(file):
    with xarray.open_dataset(file, group="traces", engine="h5netcdf") as traces:
        assert dict(traces.prices.sizes) == {"trial": 60, "point": 100, "resource": 3}
    with xarray.open_dataset(file, group="trials", engine="h5netcdf") as trials:
        assert dict(trials.load().sizes) == {"trial": 60, "resource": 3}
    with xarray.open_dataset(file, engine="h5netcdf") as root:
        assert root.attrs["format_version"] == 1


def assert_export_is_the_file(ospo, path):
    rows = ospo.export(path)
    with h5py.File(path) as results:
        trials = {name: dataset[:] for name, dataset in results["trials"].items()}
        for k, column in enumerate(np.transpose(trials.pop("consumed", []))):
            trials[f"consumed_{k + 1}"] = column
        done = trials["status"] == rf.DONE
        assert set(rows[0]) == set(trials) - {
            "reason",
            "run",
            "used_keys",
            "twin",
            "extra_checksum",
        }
        for name in rows[0]:
            stored = trials[name][done]
            exported = np.array([row[name].encode() for row in rows]).astype(stored.dtype)
            assert exported.tobytes() == stored.tobytes(), name


def test_export_is_exact_and_skips_what_is_left(ospo, file):
    rf.forget(file, [0, 31])
    assert_export_is_the_file(ospo, file)
    assert "exported 58 of 60" in ospo("export", file).stderr


def test_export_keeps_text_from_being_a_formula(ospo, file):
    with h5py.File(file, "r+") as results:
        results["trials/loss"][0] = b'=A1,"x"'
    assert ospo.export(file)[0]["loss"] == '\'=A1,"x"'


def test_export_to_a_full_disk_fails(ospo, file):
    with Path("/dev/full").open("w") as full:
        assert "No space left" in ospo("export", file, stdout=full, status=1).stderr


def test_status_for_scripts(ospo, knapsack):
    ospo("run", knapsack, *rf.DIVERGING, "seed=1..25", "-o", "a.h5", status=1)
    ospo("status", "a.h5", "--check", status=1)
    rf.forget("a.h5", [0, 1])
    status = json.loads(ospo("status", "a.h5", "--format=json", "--all").stdout)
    failures = status.pop("failures")
    counts = {"trials": 50, "done": 23, "failed": 25, "left": 2, "launches": 1}
    assert status == {"state": "stopped", **counts}
    assert [failure["trial"] for failure in failures] == list(range(25, 50))
    assert "and 5 more" in ospo("status", "a.h5").stdout
    ospo("run", knapsack, *failures[3]["overrides"].split(), "-o", "one.h5", status=1)
    assert rf.read("one.h5", "trials/reason")[0].decode() == failures[3]["reason"]


def test_verify_finds_results_that_are_whole_but_wrong(ospo, file):
    assert "10 trials, 0 different" in ospo("verify", file).stdout
    with h5py.File(file, "r+") as results:
        summary = [name for name in rf.SUMMARY if name in results["trials"]]
        columns = (*summary, "checksum", "reward", "consumed", "extra_checksum")
        for name in [*(f"trials/{n}" for n in columns), *results["traces"]]:
            dataset = results[name if "/" in name else f"traces/{name}"]
            dataset[5] = dataset[4]
    ospo("verify", file, "--sample", "0")
    report = ospo("verify", file, "--sample", "1000", status=1).stdout
    assert "trial 5 (" in report
    assert "60 trials, 1 different" in report
    assert "new path" in ospo("verify", file, "noise=0", status=2).stderr


def test_readers_refuse_what_they_cannot_read(ospo, knapsack, file):
    def edited(name):
        return h5py.File(shutil.copy(file, name), "r+")

    with edited("newer.h5") as results:
        results.attrs["format_version"] = 2
    with edited("config.h5") as results:
        results.attrs["config"] += "# edited"
    with edited("lacks.h5") as results:
        del results["trials/status"]
    with edited("shape.h5") as results:
        del results["traces/regret"]
        results["traces/regret"] = np.zeros((60, 7))
    h5py.File("other.h5", "w").close()
    Path("empty.h5").touch()
    expected = {
        "newer.h5": "format version 2",
        "config.h5": "does not match its checksum",
        "lacks.h5": "lacks /trials/status",
        "shape.h5": "regret is wrong",
        "other.h5": "not an ospo results file",
        "empty.h5": "is empty",
        "absent.h5": "No such file",
        knapsack: "nor any HDF5 file",
        ".": "a folder",
    }
    for command in ("status", "export", "verify"):
        for path, message in expected.items():
            assert message in ospo.refuses(command, path)


def test_a_file_of_format_version_1_opens_whole_and_grows(ospo, source):
    """The fixture is never made again: every later version must read it as it is."""
    path = shutil.copy(source / "tests/fixtures/format_1.h5", "old.h5")
    status = json.loads(ospo("status", path, "--format", "json").stdout)
    assert (status["done"], status["failed"], status["left"], status["launches"]) == (5, 2, 1, 2)
    assert_export_is_the_file(ospo, path)
    assert "7 of 8 trials have been run, 0 damaged" in ospo("verify", path, "--sample=0").stdout
    kept = rf.done_trials(path)
    with h5py.File(path) as results:
        Path("old.yaml").write_text(results.attrs["config"])
    ospo("run", "old.yaml", "seed=1..3", "-o", path, status=None)
    assert rf.count(path, rf.LEFT) == 0
    assert kept.items() < rf.done_trials(path).items()
