"""The Slurm scripts, with stand-ins for Slurm's commands."""

import shlex
import subprocess
from pathlib import Path

import pytest
import yaml

import results_file as rf


@pytest.fixture
def submit(ospo, source):
    """Runs the script with a stand-in for sbatch, which records its arguments."""
    sbatch = Path("bin/sbatch").resolve()
    sbatch.parent.mkdir()
    sbatch.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >called\n[ -z "$REJECT" ] && echo "42;x"\n')
    sbatch.chmod(0o755)

    def run(*arguments, status=0, **variables):
        env = ospo.environment({"OSPO": str(ospo.path), **variables})
        env["PATH"] = f"{sbatch.parent}:{env['PATH']}"
        command = [source / "slurm" / "submit.sh", *arguments]
        result = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stderr
        return result

    return run


def test_it_freezes_the_config_and_prints_the_job_id_alone(submit, knapsack):
    output = "new $(touch x) 'folder'/a b.h5"
    assert submit(knapsack, "-o", output, "seed=1..9", "--", "--time=5").stdout == "42\n"
    (frozen,) = Path(output).parent.glob("logs/a b-*.yaml")
    assert yaml.safe_load(frozen.read_text())["sweep"]["seed"] == "1..9"
    called = Path("called").read_text().splitlines()
    assert called[-3:] == [str(frozen.resolve()), "-o", str(Path(output).resolve())]
    assert "--time=5" in called
    assert not Path("x").exists()


def test_a_dry_run_prints_the_command_and_makes_nothing(submit, knapsack):
    Path("site.sh").write_text(
        'module() { echo "module $*"; }\nOSPO_MODULES=(gcc hdf5)\nOSPO_ACCOUNT="a b"\n'
        "OSPO_SBATCH_OPTIONS=(--time=60)\nOSPO_IO=root\n"
    )
    before = set(Path().rglob("*"))
    result = submit(knapsack, "-o", "r/a.h5", "--dry-run", "--", "--time=5", OSPO_SITE="site.sh")
    command = shlex.split(result.stdout)
    assert command[0] == "sbatch"
    assert command.index("--account=a b") < command.index("--time=60") < command.index("--time=5")
    assert command[-2:] == ["--io", "root"]
    assert "module load gcc hdf5" in result.stderr
    assert set(Path().rglob("*")) == before


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        (["-o", "a.h5", "horizn=5"], {}, "did you mean 'horizon'"),
        (["--doctor"], {}, "knapsack.yaml is not a writable folder"),
        (["--doctor", "-o", "a.h5"], {}, "takes one folder"),
        ([], {}, "add -o FILE.h5"),
        (["-o"], {}, "-o needs a value"),
        (["-o", "a.h5", "--nodes=2"], {}, "go after --"),
        (["-o", "a.h5", "--io=fast"], {}, "parallel or root"),
        (["-o", "bin"], {}, "is a folder"),
        (["-o", "knapsack.yaml/a.h5"], {}, "not a writable folder"),
        (["-o", "knapsack.yaml"], {}, "knapsack.yaml"),
        (["-o", "a.h5"], {"OSPO": "absent"}, "cannot find the program"),
        (["-o", "a.h5"], {"OSPO_SITE": "absent"}, "cannot read the site file"),
        (["-o", "a.h5"], {"OSPO_LAUNCHER": "aprun"}, "srun or mpirun"),
    ],
)
def test_bad_input_is_refused_before_the_queue(submit, knapsack, arguments, variables, cause):
    result = submit(knapsack, *arguments, status=2, **variables)
    assert cause in result.stderr
    assert result.stdout == ""
    assert not Path("called").exists()
    assert not Path("logs").exists()


def test_a_rejected_job_leaves_no_frozen_config(submit, knapsack):
    assert submit(knapsack, "-o", "a.h5", status=1, REJECT="yes").stdout == ""
    assert not list(Path("logs").iterdir())


@pytest.mark.parametrize("given", [False, True])
def test_only_a_number_of_points_that_was_given_is_frozen(submit, knapsack, given):
    submit(knapsack, "-o", "a.h5", *["report.trace_points=100"] * given)
    (frozen,) = Path().glob("logs/*.yaml")
    assert ("trace_points" in yaml.safe_load(frozen.read_text())["report"]) == given


def test_rerun_reaches_the_job(submit, knapsack):
    result = submit(knapsack, "-o", "a.h5", "--rerun", "loss=saa", "--dry-run")
    assert "--rerun=loss=saa" in result.stdout + result.stderr


def test_a_site_file_from_windows_reads_like_a_clean_one(submit, knapsack):
    site = "OSPO_ACCOUNT=proj\nif true; then\n  OSPO_SBATCH_OPTIONS=(--qos=a\n--time=9)\nfi\n"
    commands = []
    for text in (site, "\ufeff" + site.replace("\n", "\r\n")):
        Path("site.sh").write_bytes(text.encode())
        commands.append(submit(knapsack, "-o", "a.h5", "--dry-run", OSPO_SITE="site.sh").stdout)
    assert commands[1] == commands[0]
    assert "--account=proj --qos=a --time=9 " in commands[0]


def script(path, text):
    Path(path).write_text(f"#!/bin/sh\n{text}\n")
    Path(path).chmod(0o755)


NEW_LIST = r"MPI plugin types are...\n\tnone\n\tcray_shasta\n\tpmi2\n\tpmix\nspecific: pmix_v4\n"
OLD_LIST = r"srun: MPI types are...\nsrun: none\nsrun: pmi2\n"


@pytest.mark.parametrize(
    ("suitable", "offered", "variables", "command"),
    [
        ("pmix", NEW_LIST, {}, "srun --mpi=pmix "),
        ("pmi2", NEW_LIST, {}, "srun --mpi=pmi2 "),
        ("cray_shasta pmi2", NEW_LIST, {}, "srun --mpi=cray_shasta "),
        ("cray_shasta pmi2", OLD_LIST, {}, "srun --mpi=pmi2 "),
        ("pmix", OLD_LIST, {}, "mpirun\n"),
        ("pmix", OLD_LIST, {"OSPO_LAUNCHER": "srun"}, "srun --wait"),
        ("pmix", NEW_LIST, {"SLURM_MPI_TYPE": "pmix_v3"}, "srun --mpi=pmix_v3 "),
        ("pmix", NEW_LIST, {"SLURM_MPI_TYPE": "pmi2"}, "srun --mpi=pmix "),
        ("pmi2", NEW_LIST, {"OSPO_LAUNCHER": "intel/mpirun"}, "intel/mpiexec.hydra\n"),
    ],
)
def test_the_launcher_suits_slurm_and_the_mpi(ospo, source, suitable, offered, variables, command):
    Path("intel").mkdir()
    for name in ("mpirun", "intel/mpirun", "intel/mpiexec.hydra"):
        script(name, "")
    script("ospo", f"echo {suitable}")
    script("srun", f"printf '{offered}' >&2")
    code = 'set -eo pipefail; source "$0"; choose_launcher; echo "${launcher[*]}"'
    env = {"PATH": f"{Path.cwd()}:/usr/bin:/bin", "OSPO": "ospo", **variables}
    chosen = subprocess.check_output(["bash", "-c", code, source / "slurm/common.sh"], env=env)
    assert chosen.decode().startswith(command)


def test_a_task_for_each_cpu_of_unequal_nodes(source):
    code = 'set -eo pipefail; source "$0"; use_every_cpu; echo "$SLURM_NTASKS"'
    command = ["bash", "-c", code, source / "slurm/common.sh"]
    env = {"SLURM_JOB_CPUS_PER_NODE": "72(x2),36,8(x3)"}
    assert subprocess.check_output(command, env=env) == b"204\n"
    assert subprocess.check_output(command, env={**env, "SLURM_NTASKS": "5"}) == b"5\n"


def test_the_doctor_does_not_call_a_kill_a_time_out(ospo, source):
    script("launcher", "exit 137")
    for name in ("srun", "mpirun"):
        script(name, "")
    env = ospo.environment({"OSPO": str(ospo.path), "OSPO_LAUNCHER": "./launcher"})
    env["PATH"] = f"{Path.cwd()}:{env['PATH']}"
    command = ["bash", source / "slurm/doctor.sbatch", f"OSPO_SLURM={source}/slurm", "."]
    said = subprocess.run(command, env=env, capture_output=True, text=True, check=False).stderr
    assert "no launcher connects" in said
    assert "90 seconds" not in said


STOP_MIDWAY = '"$@" & until "$1" status a.h5 | grep -q ^jobs; do sleep 0.1; done; kill $!; wait'


@pytest.mark.parametrize(
    ("arguments", "launcher", "status"),
    [
        ([], '"$@"', 0),
        ([*rf.ENDLESS, "--overwrite"], STOP_MIDWAY, 75),
        (["seed=1..4"], "kill -USR1 $PPID", 75),
    ],
    ids=["complete", "stopped", "stopped before the file has grown"],
)
def test_the_job_sees_through_a_false_success(
    ospo, run, knapsack, source, arguments, launcher, status
):
    script("launcher", f"trap : USR1; {launcher}; exit 0")
    for name in ("squeue", "scontrol"):
        script(name, "")
    job = {"SLURM_JOB_ID": "7", "OSPO_SLURM": str(source / "slurm"), "OSPO": str(ospo.path)}
    env = ospo.environment({**job, "OSPO_LAUNCHER": "./launcher"})
    env["PATH"] = f"{Path.cwd()}:{env['PATH']}"
    command = [source / "slurm/job.sbatch", knapsack, "-o", "a.h5", *arguments]
    assert subprocess.run(["bash", *command], env=env, check=False).returncode == status
