"""Reading and damaging a results file with plain h5py, by docs/results-file.md alone."""

import zlib
from pathlib import Path

import h5py
import numpy as np

LEFT, DONE, FAILED = 0, 1, 2
CIRCUMSTANCES = ("seconds", "policy_seconds", "rank", "run")
SUMMARY = (
    "objective",
    "hindsight_objective",
    "relative_regret",
    "infeasibility",
    "rounds_played",
    "offline_bound",
    "offline_gap",
    "fluid_bound",
    "fluid_gap",
    "holdout_loss",
)
TRACES = ("round", "regret", "relative_regret", "infeasibility", "prices")

# Overrides for the knapsack fixture. With ENDLESS, three trials end at once and three take hours.
ENDLESS = ("loss=spo_plus", "model=mlp", "training.steps=100000000", "horizon=1,1000")
DIVERGING = ("loss=ls_pred", "model=mlp", "horizon=50", "training.rate=0.01,1e30")


def read(path, name):
    with h5py.File(path) as file:
        return file[name][:]


def count(path, status):
    return int((read(path, "trials/status") == status).sum()) if Path(path).exists() else 0


def contents(path):
    """The bytes of every dataset that must not depend on how the sweep was run."""
    with h5py.File(path) as file:
        return {
            f"{group}/{name}": dataset[:].tobytes()
            for group in ("trials", "traces")
            for name, dataset in file[group].items()
            if name not in CIRCUMSTANCES
        }


def checksummed(file):
    """The arrays whose rows make up a trial's checksum."""
    parts = [file["trials"][name][:] for name in SUMMARY if name in file["trials"]]
    return parts + [file["traces"][name][:] for name in TRACES if name in file["traces"]]


def extra_checksummed(file):
    """Likewise for `extra_checksum`."""
    measures = filter(None, file.attrs.get("measure_columns", "").split(","))
    names = ["trials/reward", "trials/consumed", "traces/objective"]
    names += [f"trials/{name}" for name in measures]
    return [file[name][:] for name in names if name in file]


def checksum(parts, row):
    return zlib.crc32(b"".join(part[row].tobytes() for part in parts))


def done_trials(path):
    """For each done trial, by its key columns: its checksum, computed here, and its CPU time."""
    with h5py.File(path) as file:
        trials = {name: dataset[:] for name, dataset in file["trials"].items()}
        parts, extra = checksummed(file), extra_checksummed(file)
        keys = file.attrs["key_columns"].split(",")
    found = {}
    for row in np.flatnonzero(trials["status"] == DONE):
        own = checksum(parts, row)
        assert own == trials["checksum"][row], f"trial {row} is done, but not whole"
        assert not extra or checksum(extra, row) == trials["extra_checksum"][row], f"trial {row}"
        found[tuple(trials[key][row] for key in keys)] = (own, trials["seconds"][row])
    return found


def flip_byte(path, name, row):
    with h5py.File(path) as file:
        dataset = file[name]
        offset = dataset.id.get_offset() + row * (dataset.nbytes // len(dataset))
    with open(path, "r+b") as raw:
        raw.seek(offset)
        byte = raw.read(1)[0]
        raw.seek(offset)
        raw.write(bytes([byte ^ 0x10]))


def forget(path, rows):
    """As if a job had been killed before it marked these trials."""
    with h5py.File(path, "r+") as file:
        file["trials/status"][rows] = LEFT


def fingerprint(path):
    about = Path(path).stat()
    return about.st_ino, about.st_mtime_ns, Path(path).read_bytes()
