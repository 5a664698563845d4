"""ospo.run as a script or a notebook calls it."""

import csv
import datetime
import importlib
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import ospo
from ospo import _config, _files, _launch
from ospo._inputs import Inputs
from ospo_analysis import IncompleteWarning

SMALL = {"horizon": 30, "loss": "saa", "resources": {"upper": 20}}
LONG = {**SMALL, "horizon": 1000, "loss": "spo_plus", "model": "mlp", "sweep.seed": range(3000)}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OSPO_PYTHON"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("OMPI_MCA_oob_tcp_if_include", "lo")
    monkeypatch.setenv("OMPI_MCA_btl", "self,vader")


def program(*words):
    said = subprocess.run([_launch.find_program(), *words], capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    return said.stdout


def table(*words):
    return pd.read_csv(io.StringIO(program(*words)), float_precision="round_trip")


def stand_in(monkeypatch, script):
    """A shell script in place of the program."""
    Path("stand-in").write_text(f"#!/bin/sh\n{script}\n")
    Path("stand-in").chmod(0o755)
    monkeypatch.setenv("OSPO", "./stand-in")


def test_a_dict_on_two_ranks_is_the_sweep_of_its_yaml(capsys):
    keys = {"seed": "1..3", "training": {"rate": 3e-5}, "loss": ["ls_pred", "saa"]}
    results = ospo.run(SMALL, "a b.h5", {"resources.upper": np.array([20, 5.5])}, ranks=2, **keys)
    assert results.runs["ranks"].tolist() == [2] and results.name == "a b"
    assert "running 6 of 6 trials on 2 ranks" in capsys.readouterr().err

    Path("same.yaml").write_text(yaml.safe_dump(SMALL))
    overrides = ["seed=1..3", "training.rate=3e-5", "loss=ls_pred,saa", "resources.upper=[20,5.5]"]
    program("run", "same.yaml", "-o", "same.h5", *overrides)
    assert results.trials["objective"].tolist() == table("export", "same.h5")["objective"].tolist()
    assert sorted(os.listdir()) == ["a b.h5", "same.h5", "same.yaml"]

    keys |= {"resources": {"upper": [20, 5.5]}, "seed": range(1, 5)}
    grown = ospo.run("same.yaml", "same.h5", rerun={"seed": [1, 2], "loss": "saa"}, **keys)
    assert len(grown.trials) == 8 and "running 4 of 8" in capsys.readouterr().err


def awkward_frame():
    draw = np.random.default_rng(2)
    return pd.DataFrame(
        {
            "item": pd.Categorical(['a,"b";', "ü\nx"] * 12),
            "x": draw.normal(size=24).astype(np.float32),
            "open": draw.uniform(size=24) < 0.5,
            "sky": ["rain", "sun", "NA"] * 8,
            "pay": draw.normal(size=24) * 10.0 ** draw.integers(-20, 20, size=24),
            "use": draw.uniform(size=24).astype(np.float32),
            "count": pd.array(range(24), dtype="Int64"),
            "note": [None, np.nan, pd.NaT, pd.NA, "=1", 2.5] * 4,
        },
        index=pd.date_range("2024-01-01", periods=12, name="day").repeat(2),
    )


def log_config(frame):
    data = {"file": frame, "round": "day", "item": "item", "order": "file", "reward": "pay"}
    data |= {
        "features": ["x", "open", "sky"],
        "categorical": ["sky"],
        "consumption": ["use", "count"],
    }
    return {"data": data, "problem": {"accept": 1}, "resources": {"upper": 100}}


def test_a_frame_arrives_exactly_and_stays_beside_the_results():
    frame = awkward_frame()
    ospo.run(log_config(frame), "out.h5", progress=False)
    rounds = table("trial", "out.h5", "--predictions")
    for prefix, column in {
        "reward": "pay",
        "consumption_1": "use",
        "consumption_2": "count",
    }.items():
        seen = rounds.filter(regex=f"^actual_{prefix}_").to_numpy().ravel()
        assert seen.tolist() == frame[column].astype(float).tolist()
    (kept,) = Path("out.h5.ospo-inputs").iterdir()
    changed = frame.assign(pay=np.nextafter(frame["pay"], np.inf))
    with pytest.raises(ospo.BadInput, match="overwrite=True"):
        ospo.run(log_config(changed), "out.h5")
    assert list(kept.parent.iterdir()) == [kept]
    assert len(ospo.run(log_config(frame.assign(unused=1)), "out.h5").runs) == 1
    assert list(kept.parent.iterdir()) == [kept]
    shutil.copy("out.h5", "copy.h5")
    ospo.run(log_config(changed), "out.h5", overwrite=True)
    program("verify", "copy.h5")


def test_requests_with_a_history_and_one_column_of_rates():
    fares = pd.DataFrame({"fare": [40.125], "seat": [1]}, index=["short"])
    rates = pd.DataFrame({"short": [1.000, 0.125] * 10}).rename_axis("round")
    data = {"file": fares, "rates": rates, "forecast": "rates", "reward": "fare"}
    data |= {"consumption": ["seat"], "history": pd.concat([fares] * 3)}
    keys = {"loss": "tuned", "feedback.known": ["reward", "consumption"], "problem.accept": 1}
    keys |= {"resources": {"total": 5, "overdraw": "reject"}}
    (objective,) = ospo.run(keys, "out.h5", data=data).trials["objective"]
    assert objective == 5 * 40.125 / 20


def test_errors_speak_of_the_callers_own_things():
    frame = awkward_frame().assign(item=["a", "b"] * 12)
    frame.iloc[5, frame.columns.get_loc("pay")] = np.nan
    blank = pd.DataFrame({"pay": [1, np.nan]})
    for config, output, keys, message in [
        (log_config(frame), "o.h5", {}, r"^the DataFrame of data.file, at iloc\[5\]: .*pay"),
        ({"training": {"rat": 1}}, "o.h5", {"ranks": 2}, r"^unknown key .* 'training.rate'\?$"),
        (log_config(blank), "o.h5", {}, r"iloc\[1\]: the row has no values"),
        (SMALL, "absent/o.h5", {}, "cannot write beside absent/o.h5"),
        (SMALL, "o.h5", {"ranks": 0}, "ranks must be"),
        (SMALL, "o.h5", {"seed": frame}, "seed takes no DataFrame"),
        ([SMALL], "o.h5", {}, "a path or a dict"),
    ]:
        with pytest.raises(ospo.BadInput, match=message):
            ospo.run(config, output, **keys)
        assert os.listdir() == []


def test_failed_trials_warn_unless_all_fail():
    keys = {"loss": "ls_pred", "model": "mlp", "training": {"rate": 1e30}}
    with pytest.raises(ospo.Failed, match="every trial failed. The first: .*diverged"):
        ospo.run(SMALL, "out.h5", **keys)
    with pytest.warns(IncompleteWarning, match="1 failed. The first failure: .*diverged") as seen:
        results = ospo.run(SMALL, "out.h5", **keys | {"loss": "ls_pred,saa"})
    assert len(results.trials) == 1 and [each.filename for each in seen] == [__file__]


class Notebook(io.StringIO):
    """Presses Ctrl-C once the bar shows that some trials are done."""

    def write(self, text):
        if shown := re.search(r"^\r\[[#-]{10,}\] .* ([1-9]\d*)/3000 trials", text):
            self.done = int(shown[1])
            signal.raise_signal(signal.SIGINT)
        return super().write(text)


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_in_a_notebook_keeps_what_is_finished(ranks, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    monkeypatch.setattr(sys, "stdout", Notebook())
    with pytest.raises(KeyboardInterrupt):
        ospo.run(LONG, "out.h5", ranks=ranks)
    status = json.loads(program("status", "out.h5", "--format", "json"))
    assert status["state"] == "stopped" and status["done"] >= sys.stdout.done
    assert os.listdir() == ["out.h5"]


def test_a_time_limit_gives_what_there_is():
    with pytest.warns(IncompleteWarning, match="missing"):
        limit = datetime.timedelta(seconds=1)
        assert ospo.run(LONG, "out.h5", time_limit=limit).missing > 0


def test_the_program_stops_when_python_is_killed(monkeypatch):
    os.mkfifo("news")
    trap = "exec >news; trap 'echo stopped; exit' USR1"
    stand_in(monkeypatch, f"{trap}; echo 'ospo: warning: up' >&2; sleep 20 >&- & wait")
    command = [sys.executable, "-c", "import ospo; ospo.run('c.yaml', 'out.h5')"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as caller, open("news") as news:
        assert b"RunWarning: up" in caller.stderr.readline()  # so it has begun to watch
        caller.kill()
        assert news.read() == "stopped\n"


def test_warnings_crashes_and_outside_stops(monkeypatch):
    stand_in(
        monkeypatch, "echo 'ospo: warning: Add --rerun loss=a,b.' >&2; printf odd >&2; kill -9 $$"
    )
    with (
        pytest.warns(ospo.RunWarning, match='Add rerun="loss=a,b".') as seen,
        pytest.raises(ospo.Failed, match=r"(?s)killed by signal 9.*odd"),
    ):
        ospo.run("c.yaml", "out.h5")
    assert seen[0].filename == __file__
    stand_in(
        monkeypatch, "printf 'ospo: stopped\\nby SIGTERM\\nsrun: error: x\\ny\\n' >&2; exit 75"
    )
    with pytest.raises(ospo.Stopped, match="^stopped\nby SIGTERM$"):
        ospo.run("c.yaml", "out.h5")


def test_the_program_gets_this_python_and_no_place_in_another_launch(monkeypatch):
    stand_in(monkeypatch, "env >seen; exit 1")
    inherited = {"PMIX_RANK": "3", "SLURM_PROCID": "3", "SLURM_STEP_NUM_TASKS": "4"}
    for name, value in {**inherited, "SLURM_JOB_ID": "7"}.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(ospo.Failed):
        ospo.run("c.yaml", "out.h5")
    seen = Path("seen").read_text().splitlines()
    assert {f"OSPO_PYTHON={sys.executable}", "SLURM_JOB_ID=7"} <= set(seen)
    assert not [line for line in seen if line.partition("=")[0] in inherited]


@pytest.mark.parametrize(
    ("suitable", "sites", "chosen"),
    [
        ("cray_shasta pmi2", "", ["--mpi=pmi2"]),
        ("pmix", "", ["--mpi=pmix"]),
        ("pmix", "pmix_v3", []),
    ],
)
def test_srun_gets_a_plugin_that_suits_the_mpi(monkeypatch, suitable, sites, chosen):
    stand_in(monkeypatch, f"echo {suitable}")
    Path("srun").write_text("#!/bin/sh\necho srun: none pmi2 pmix >&2\n")
    Path("srun").chmod(0o755)
    for name, value in {"PATH": ".", "OSPO_LAUNCHER": "srun", "SLURM_MPI_TYPE": sites}.items():
        monkeypatch.setenv(name, value)
    assert [word for word in _launch.command(2, None) if "--mpi" in word] == chosen


def test_what_is_missing_comes_with_the_way_to_get_it(monkeypatch):
    monkeypatch.setenv("OSPO", _launch.find_program())
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ospo.NotInstalled, match="mpiexec.*openmpi-bin"):
        ospo.run(SMALL, "out.h5", ranks=2)
    monkeypatch.delenv("OSPO")
    Path("native").mkdir()
    Path("native/lacking.txt").write_text("MPI (Debian: libopenmpi-dev)")
    monkeypatch.setattr(ospo, "__path__", [os.getcwd()])
    monkeypatch.setattr(_files, "__file__", os.path.abspath("site/ospo/_files.py"))
    with pytest.raises(ospo.NotInstalled, match=r"(?s)libopenmpi-dev.*pip install"):
        ospo.run(SMALL, "out.h5")


def written(config):
    return yaml.safe_load(_config.config_text(config, {}, "n", Inputs(Path("out.h5"))))


def test_paths_and_plug_ins_mean_the_same_from_any_folder(tmp_path, monkeypatch):
    Path("mine.py").write_text("class Greedy: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module("mine")
    methods = {
        "a": {"policy": mine.Greedy, "parameters": {"model": "x.py:y", "data.file": "f"}},
        "b": {"model": ["m.py:f", "mlp", "package.module:f", csv.Sniffer]},
    }
    data = {"file": "l.csv", "history": "20", "forecast": Path("rates"), "rates": "~/r.csv"}
    config = written({"methods": methods, "sweep": {"data": data}, "name": 'a"\\\n😀'})
    assert config["methods"] == {
        "a": {**methods["a"], "policy": f"{tmp_path}/mine.py:Greedy"},
        "b": {"model": [f"{tmp_path}/m.py:f", "mlp", "package.module:f", "csv:Sniffer"]},
    }
    paths = {"file": f"{tmp_path}/l.csv", "forecast": f"{tmp_path}/rates"}
    assert config["sweep"]["data"] == data | paths and config["name"] == 'a"\\\n😀'

    monkeypatch.setitem(sys.modules, "__main__", cell := types.ModuleType("__main__"))
    exec("class Greedy: pass", vars(cell))
    for plugin, advice in {
        cell.Greedy: "%%writefile",
        (lambda: 0): "top",
        mine.Greedy(): "itself",
    }.items():
        with pytest.raises(ospo.BadInput, match=advice):
            written({"policy": plugin})


GREEDY = """
class Greedy:
    def __init__(self, problem, seed, sign, word):
        assert word == "3"
        self.problem, self.sign = problem, sign
    def decide(self, offer):
        return self.problem.solve(self.sign * abs(offer.reward))
    def observe(self, outcome):
        pass
"""


def test_a_class_runs_as_a_policy_with_its_parameters(tmp_path, monkeypatch):
    Path("greedy.py").write_text(GREEDY)
    monkeypatch.syspath_prepend(tmp_path)
    mine = {"policy": importlib.import_module("greedy").Greedy}
    mine["parameters"] = {"sign": [1, -1], "word": "3"}
    config = {"horizon": 20, "feedback.known": "reward", "methods": {"mine": mine}}
    takes, declines = ospo.run(config, "out.h5").trials["objective"]
    assert takes > 0 and declines == 0


def test_a_function_runs_as_a_generator_with_its_parameters(tmp_path, monkeypatch):
    Path("flat.py").write_text("def flat(horizon, worth): return {'reward': [[worth]] * horizon}")
    monkeypatch.syspath_prepend(tmp_path)
    data = {"generator": importlib.import_module("flat").flat, "parameters": {"worth": [2, 3]}}
    config = {"horizon": 20, "problem.accept": 1, "loss": "hindsight", "data": data}
    trials = ospo.run(config, "out.h5").trials
    assert list(trials["objective"]) == list(trials["data.parameters.worth"]) == [2, 3]


def test_every_key_that_takes_a_path_is_known():
    described = re.findall(r"^(\S+).*\n((?:    .*\n)+)", program("options"), re.M)
    takes_path = {key for key, text in described if "takes a path" in text}
    assert takes_path == set(_config.PATH_KEYS)


def test_a_tuple_is_an_axis_with_a_warning_and_a_quiet_plug_in_is_heard(capsys):
    Path("m.py").write_text(
        "import warnings\n"
        "def loss(batch, widths):\n    warnings.warn(f'given {widths}')\n    return batch.actual\n"
    )
    config = {"horizon": 12, "loss": "m.py:loss"}
    with pytest.warns(ospo.RunWarning, match=r"widths=\(8, 4\) is an axis.*write \[\[8, 4\]\]"):
        results = ospo.run(
            {**config, "methods": {"a": {"parameters.widths": (8, 4)}}}, "a.h5", progress=False
        )
    assert len(results.trials) == 2
    ospo.run({**config, "methods": {"a": {"parameters.widths": [(8, 4)]}}}, "b.h5", progress=False)
    said = capsys.readouterr()
    assert "UserWarning: given [8, 4]" in said.err and not said.out
