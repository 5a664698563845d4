"""slurm/submit.sh and the batch script, on a real two-node Slurm."""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import pytest

import results_file as rf
import slurm_cluster
from test_node_memory import write_log

TWO_NODES = ("--nodes=2", "--ntasks=2")
ONE_CELL = ("horizon=1000", "loss=spo_plus", "model=mlp", "training.steps=100")
ENDLESS = ("horizon=1000", "loss=spo_plus", "model=mlp", "training.steps=1e8", "seed=1")
ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "PREEMPTED", "NODE_FAIL")


@pytest.fixture(scope="module")
def cluster():
    if reason := slurm_cluster.obstacle():
        pytest.skip(reason)
    # Not under tmp_path: munge needs a short path that everyone may read.
    with tempfile.TemporaryDirectory(prefix="ospo-slurm-", dir="/tmp") as folder:
        started = slurm_cluster.Cluster(Path(folder))
        yield started
        started.stop()


class Site:
    """The scripts and the program, installed under a prefix with a space in it."""

    def __init__(self, cluster, ospo, source):
        self.cluster, self.ospo = cluster, ospo
        prefix = Path("my prefix").resolve()
        self.scripts = shutil.copytree(source / "slurm", prefix / "share" / "ospo" / "slurm")
        (prefix / "bin").mkdir()
        shutil.copy(ospo.path, prefix / "bin" / "ospo")

    def configure(self, *lines):
        with (self.scripts / "site.sh").open("a") as site:
            site.write("".join(f"{line}\n" for line in lines))

    def submit(self, *arguments):
        return int(self.cluster.run(self.scripts / "submit.sh", *arguments))

    def wait_for(self, job, condition):
        def reached():
            assert self.cluster.job(job)["JobState"] not in ENDED or condition(), self.logs()
            return condition()

        self.ospo.wait_until(reached)

    def outcome(self, job):
        """The state, the exit status and the number of requeues, once the job has ended."""
        self.ospo.wait_until(lambda: self.cluster.job(job)["JobState"] in ENDED)
        fields = self.cluster.job(job)
        return fields["JobState"], int(fields["ExitCode"].split(":")[0]), int(fields["Restarts"])

    def done(self, output):
        return len(self.ospo.export(output)) if Path(output).exists() else 0

    def launches(self, output):
        return len(rf.read(output, "runs")) if Path(output).exists() else 0

    def start_at_once(self, job):
        """A requeued job is otherwise held back for two minutes."""
        self.wait_for(job, lambda: self.cluster.job(job)["JobState"] == "PENDING")
        self.cluster.run("scontrol", "release", job)
        self.cluster.run("scontrol", "update", f"JobId={job}", "StartTime=now+2")

    @staticmethod
    def logs():
        return "".join(log.read_text() for log in Path().rglob("*.log"))


@pytest.fixture
def site(cluster, ospo, source):
    yield Site(cluster, ospo, source)
    cluster.run("scancel", "--user=root")


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_warned_job_requeues_and_completes(site, cluster, ospo, knapsack, launcher):
    ospo("run", knapsack, "-o", "sample.h5", *ONE_CELL, "seed=1..4")
    quickest = min(float(row["seconds"]) for row in ospo.export("sample.h5"))
    seeds = max(16, math.ceil(7 / quickest))
    config = knapsack.rename("my config.yaml")
    output = Path("100% of my results/a sweep.h5")
    site.configure(f"OSPO_LAUNCHER={launcher}", "OSPO_PARTITION=other", "echo a greeting")
    arguments = (*ONE_CELL, f"seed=1..{seeds}", "--overwrite", "--", *TWO_NODES)
    job = site.submit(config, "-o", output, *arguments)
    config.write_text("edited: after the submission")
    after = int(cluster.run("sbatch", "--parsable", f"-dafterok:{job}", "--wrap=true"))

    site.wait_for(job, lambda: site.done(output) > 0)
    cluster.run("scancel", "--batch", "--signal=USR1", job)

    assert site.outcome(job) == ("COMPLETED", 0, 1), site.logs()
    assert cluster.job(job)["Partition"] == "other"
    log = (output.parent / "logs" / f"a sweep-{job}.log").read_text()
    assert "launch 1" in log
    assert "launch 2" in log
    results = ospo.results(output)
    assert len(results) == seeds
    assert results[:4] == ospo.results("sample.h5")
    with h5py.File(output) as file:
        assert file["runs"]["ranks"].tolist() == [2, 2]
        assert set(file["trials/run"]) == {0, 1}
        assert set(file["trials/rank"]) == {0, 1}
    assert site.outcome(after) == ("COMPLETED", 0, 0)


def test_a_plug_in_goes_through_a_requeue_on_both_nodes(site, cluster, ospo, knapsack, source):
    site.configure(f"export OSPO_PYTHON={sys.executable}")
    method = f"{{mine: {{loss: '{source}/examples/plugins/losses.py:spo_plus', model: linear}}}}"
    knapsack.write_text(f"methods: {method}\nsweep: {{horizon: 1000, seed: 1..30}}\n")
    job = site.submit(knapsack, "-o", "a.h5", "--", *TWO_NODES)
    site.wait_for(job, lambda: site.done("a.h5") > 0)
    cluster.run("scancel", "--batch", "--signal=USR1", job)
    assert site.outcome(job) == ("COMPLETED", 0, 1), site.logs()
    assert rf.count("a.h5", rf.DONE) == 30
    assert set(rf.read("a.h5", "trials/run")) == set(rf.read("a.h5", "trials/rank")) == {0, 1}


def test_a_generator_gives_the_same_bits_on_two_nodes(site, ospo, source):
    site.configure(f"export OSPO_PYTHON={sys.executable}")
    Path("own.yaml").write_text(
        f"data.generator: {source}/tests/cli/studies.py:offers\n"
        "sweep: {horizon: 100, loss: [saa, true_model], seed: 1..6}\n"
    )
    job = site.submit("own.yaml", "-o", "a.h5", "--", *TWO_NODES)
    assert site.outcome(job) == ("COMPLETED", 0, 0), site.logs()
    assert set(rf.read("a.h5", "trials/rank")) == {0, 1}
    ospo("run", "own.yaml", "-o", "b.h5")
    assert ospo.results("a.h5") == ospo.results("b.h5")


@pytest.mark.parametrize("launcher", ["srun", "mpiexec"])
def test_python_starts_ranks_from_a_step_that_holds_every_cpu(
    site, cluster, ospo, knapsack, source, launcher
):
    """As a notebook does, with a plug-in that takes the notebook's Python."""
    code = f"""if True:
        import os, ospo
        if os.environ["SLURM_PROCID"] == "0":
            mine = {{"loss": "{source}/examples/plugins/losses.py:spo_plus", "model": "linear"}}
            ospo.run({{"methods": {{"mine": mine}}}}, "a.h5", ranks=2, horizon=20, seed="1..8")
    """
    env = {"OSPO": str(ospo.path), "OSPO_LAUNCHER": launcher}
    env["PYTHONPATH"] = f"{source}/analysis:{source}/python"
    cluster.run("srun", *TWO_NODES, "--cpus-per-task=2", sys.executable, "-c", code, env=env)
    assert rf.count("a.h5", rf.DONE) == 8
    assert rf.read("a.h5", "runs")["ranks"].tolist() == [2]


def test_the_batch_script_can_be_given_to_sbatch(site, cluster, knapsack):
    script = (site.scripts / "job.sbatch").relative_to(Path.cwd())
    options = ("--parsable", "--output=direct.log", *TWO_NODES)
    job = cluster.run("sbatch", *options, script, knapsack.name, "-o", "a b.h5", "--io=root")
    assert site.outcome(int(job)) == ("COMPLETED", 0, 0), site.logs()
    assert site.done("a b.h5") == 30


def test_a_log_reaches_a_node_that_shares_it_and_one_with_a_single_rank(site, ospo):
    write_log(10_000)
    job = site.submit("c.yaml", "-o", "a.h5", "--", "--nodes=2", "--ntasks=3")
    assert site.outcome(job) == ("COMPLETED", 0, 0), site.logs()
    assert "copy" not in site.logs()
    ospo("run", "c.yaml", "-o", "b.h5")
    assert rf.contents("a.h5") == rf.contents("b.h5")
    assert set(rf.read("a.h5", "trials/rank")) == {0, 1, 2}


def submit_job(site, source, name, cut, *overrides):
    """Runs jobs/NAME.sh --slurm, without what `cut` matches in it, until its report has ended."""
    tree = Path("my tree").resolve()
    for folder in ("jobs", "slurm", "configs"):
        shutil.copytree(source / folder, tree / folder)
    (tree / "analysis").symlink_to(source / "analysis")
    script = tree / f"jobs/{name}.sh"
    script.write_text(re.sub(cut, "", script.read_text()))
    command = [script, "--slurm", "-o", "100% mine", "horizon=20", *overrides]
    env = {"OSPO": str(site.ospo.path), "OSPO_PYTHON": sys.executable}
    report = int(site.cluster.run(*command, "--", "--ntasks=2", "--time=30", env=env))
    assert site.outcome(report) == ("COMPLETED", 0, 0), site.logs()
    assert site.cluster.job(report)["NumTasks"] == "1"
    return Path("100% mine")


def test_the_literature_is_reported_on_after_its_sweeps(site, source):
    """Two of them. test_literature.py runs them all, without Slurm."""
    others = r"(fulfilment\w*|dual_descent)"
    cut = rf"{others},|section {others} (.*\\\n)?.*"
    folder = submit_job(site, source, "literature", cut, "seed=1..2")
    figures = re.findall(r"\]\((\w+)\.png\)", (folder / "report.md").read_text())
    assert figures == ["online_lp", "pricing"]
    for name in figures:
        assert rf.read(folder / f"{name}.h5", "runs")["ranks"].tolist() == [2]
    assert "missing" not in site.logs()


def test_the_paper_is_reported_on_after_its_sweeps(site, source):
    """The knapsack's page alone. test_analyze.py makes the rest, without Slurm."""
    cut = r"(?<=configs/)\{(?=knapsack)|,longest_path\}\{,_plain\}|analyze .* &&"
    small = ("noise=0.5", "loss=saa", "model=linear", "seed=1..3")
    folder = submit_job(site, source, "paper", cut, *small)
    assert "3 of 3 trials done" in (folder / "knapsack.html").read_text()


WRAPPER = """\
#!/bin/bash
#SBATCH --requeue --open-mode=append --signal=B:USR1@60 --ntasks=1 --output=%a.log
exec "{scripts}/job.sbatch" "$@" -o "$SLURM_ARRAY_TASK_ID.h5"
"""


def test_an_element_of_an_array_requeues_itself_alone(site, cluster, knapsack):
    """The last element has the array's own id."""
    Path("array.sh").write_text(WRAPPER.format(scripts=site.scripts))
    sweep = (knapsack, *ONE_CELL, "seed=1..1000")
    array = int(cluster.run("sbatch", "--parsable", "--array=1-2", "array.sh", *sweep))
    first, last = f"{array}_1", f"{array}_2"
    site.wait_for(last, lambda: site.launches("1.h5") > 0 and site.done("2.h5") > 0)
    assert cluster.job(last)["JobId"] == str(array)
    cluster.run("scancel", "--batch", "--signal=USR1", last)
    site.wait_for(last, lambda: site.launches("2.h5") == 2)
    assert (cluster.job(first)["JobState"], cluster.job(first)["Restarts"]) == ("RUNNING", "0")


def test_each_element_of_an_array_finds_the_scripts(site, cluster, knapsack):
    options = ("--parsable", "--array=1-2%1", "--output=%a.log")
    array = int(cluster.run("sbatch", *options, site.scripts / "job.sbatch", knapsack, "-oa.h5"))
    assert site.outcome(f"{array}_2") == ("COMPLETED", 0, 0), site.logs()


@pytest.mark.parametrize(
    ("launcher", "options", "ranks"),
    [
        ("srun", ["--nodes=2", "--exclusive"], 4),
        ("srun", ["--cpus-per-task=2"], 2),
        ("mpirun", ["--nodes=2", "--cpus-per-task=2", "--export=NONE"], 4),
    ],
)
def test_a_job_without_ntasks_uses_every_cpu(site, cluster, knapsack, launcher, options, ranks):
    """With --export=NONE, the site file alone describes the cluster."""
    needed = ("OMPI_", "PATH", "LD_LIBRARY_PATH", "I_MPI", "HYDRA", "UCX", "FI_")
    variables = [pair for pair in cluster.environment.items() if pair[0].startswith(needed)]
    site.configure(*(f"export {name}={shlex.quote(value)}" for name, value in variables))
    site.configure(f"OSPO_LAUNCHER={launcher}")
    job = site.submit(knapsack, "-o", "a.h5", "--", *options)
    assert site.outcome(job) == ("COMPLETED", 0, 0), site.logs()
    assert rf.read("a.h5", "runs")["ranks"].tolist() == [ranks]
    assert "CPUs" not in site.logs()


def test_a_job_that_is_waited_for_gives_its_own_status(site, cluster, knapsack):
    arguments = (knapsack, *rf.DIVERGING, "-o", "a.h5", "--", "--wait")
    job = int(cluster.run(site.scripts / "submit.sh", *arguments, status=1))
    assert "trials failed" in Path(f"logs/a-{job}.log").read_text()
    assert list(Path("logs").glob("a-*.yaml"))


STARTS_MPI = """\
import atexit, ctypes, os
os.environ.update(OMPI_MCA_oob_tcp_if_include="lo", OMPI_MCA_pml="ob1")
mpi, started = ctypes.CDLL("{mpi}", ctypes.RTLD_GLOBAL), ctypes.c_int()
mpi.MPI_Initialized(ctypes.byref(started))
if not started:
    mpi.MPI_Init(None, None)
    atexit.register(mpi.MPI_Finalize)
def one(trial): return dict(one=1)
"""


def test_a_plug_in_may_start_an_mpi_of_its_own(site, ospo):
    """As importing mpi4py does."""
    libraries = subprocess.check_output(["ldd", ospo.path], text=True)
    mpi = re.search(r"=> (\S+/libmpi(ch)?\.so\S*)", libraries)[1]
    Path("m.py").write_text(STARTS_MPI.format(mpi=mpi))
    Path("c.yaml").write_text("report.measures: m.py:one\nsweep: {horizon: 5, seed: 1..2}\n")
    site.configure(f"export OSPO_PYTHON={sys.executable}")
    job = site.submit("c.yaml", "-o", "a.h5", "--", *TWO_NODES)
    assert site.outcome(job) == ("COMPLETED", 0, 0), site.logs()


def test_a_refused_or_cancelled_job_is_not_requeued(site, cluster, knapsack):
    job = site.submit(knapsack, "-o", "a.h5", *ONE_CELL, "seed=1..100000")
    site.wait_for(job, lambda: site.done("a.h5") > 0)
    second = site.submit(knapsack, "-o", "a.h5", *ONE_CELL, "seed=1..100000")
    assert site.outcome(second) == ("FAILED", 2, 0), site.logs()
    cluster.run("scancel", job)
    state, _, restarts = site.outcome(job)
    assert (state, restarts) == ("CANCELLED", 0)


def test_the_time_limit_ends_a_job_that_makes_no_progress(site, cluster, knapsack):
    """Slurm itself sends the warning, at its next look at the limits: within 30 seconds."""
    job = site.submit(knapsack, "-o", "a.h5", *ENDLESS)
    site.wait_for(job, lambda: site.launches("a.h5") > 0)
    cluster.run("scontrol", "update", f"JobId={job}", "TimeLimit=1")
    assert site.outcome(job) == ("FAILED", 75, 0), site.logs()
    assert "no trial finished" in site.logs()


@pytest.mark.parametrize("flag", ["--overwrite", "--rerun=horizon=1"])
def test_a_flag_outlives_a_failed_prolog_but_not_a_launch(site, cluster, ospo, knapsack, flag):
    """Three trials end at once, and three take hours."""
    ospo("run", knapsack, *rf.ENDLESS[:-1], "horizon=1", "-o", "a.h5")
    (cluster.folder / "broken").touch()
    job = site.submit(knapsack, *rf.ENDLESS, "-o", "a.h5", flag, "--", "--ntasks=4")
    site.wait_for(job, lambda: cluster.job(job)["Restarts"] == "1")
    for node in cluster.run("sinfo", "-ht", "drain", "-No", "%N", "-p", "main").split():
        cluster.run("scontrol", "update", f"NodeName={node}", "State=RESUME")
    site.start_at_once(job)

    def jobs_behind_the_done_trials():
        with h5py.File("a.h5") as file:  # once, since the job replaces it
            done = file["trials/status"][:] == rf.DONE
            return file["runs"]["slurm_job"][file["trials/run"][:][done]].tolist()

    site.wait_for(job, lambda: jobs_behind_the_done_trials() == [b"%d" % job] * 3)
    done, launches = rf.done_trials("a.h5"), site.launches("a.h5")
    cluster.run("scancel", "--batch", "--signal=USR1", job)
    site.wait_for(job, lambda: site.logs().count(": running") == 2)
    assert "running 3 of 6 trials" in site.logs()
    assert (rf.done_trials("a.h5"), site.launches("a.h5")) == (done, launches + 1)


def preempt(site, cluster, job):
    site.wait_for(job, lambda: ": running" in site.logs())
    cluster.run("sbatch", "--nodes=2", "--ntasks=4", "--output=/dev/null", "--wrap=true")


def test_preemption_requeues_a_job_that_has_finished_nothing(site, cluster, knapsack):
    job = site.submit(knapsack, "-o", "a.h5", *ENDLESS, "--", *TWO_NODES, "--partition=requeue")
    preempt(site, cluster, job)
    site.start_at_once(job)
    site.wait_for(job, lambda: site.logs().count(": running") == 2)
    assert "stopped by SIGTERM" in site.logs()
    assert site.launches("a.h5") == 2
    # The preemption is over, and is not mistaken for the cause of a later stop.
    cluster.run("scancel", "--batch", "--signal=USR1", job)
    assert site.outcome(job) == ("FAILED", 75, 1), site.logs()


def test_preemption_cancels_a_job_where_the_site_says_so(site, cluster, knapsack):
    options = ("--", "--ntasks=4", "--partition=cancel")
    job = site.submit(knapsack, "-o", "a.h5", *rf.ENDLESS, *options)
    site.wait_for(job, lambda: site.done("a.h5") == 3)
    preempt(site, cluster, job)
    state, _, restarts = site.outcome(job)
    assert (state, restarts) == ("PREEMPTED", 0), site.logs()
    assert site.done("a.h5") == 3


def test_the_doctor_reports_from_a_job(site, cluster):
    Path("my results").mkdir()
    report = cluster.run(site.scripts / "submit.sh", "--doctor", "my results")
    assert report.startswith("trying:    srun --mpi=pmi")
    assert "ranks:     4, connected" in report
    assert "128 rows from 4 ranks read back whole" in report
    assert [path.name for path in Path("my results").iterdir()] == ["logs"]


def test_the_doctor_finds_a_launcher_that_works(site, cluster):
    site.configure("OSPO_LAUNCHER_OPTIONS=(--mpi=none)")
    report = cluster.run(site.scripts / "submit.sh", "--doctor", "--", *TWO_NODES, status=1)
    assert "does not connect them" in report
    site.configure(report.splitlines()[-1].partition("site.sh: ")[2])
    assert "2, connected" in cluster.run(site.scripts / "submit.sh", "--doctor", "--", *TWO_NODES)


def test_intel_mpi_connects_over_pmi_1(site, cluster):
    """That library sets no PMI_RANK. tests/stack.sh gives the PMI-2 one that lies beside it."""
    pmi_2 = os.environ.get("I_MPI_PMI_LIBRARY") or pytest.skip("needs Intel MPI")
    site.configure(f"export I_MPI_PMI_LIBRARY={Path(pmi_2).with_name('libpmi.so.0')}")
    report = cluster.run(site.scripts / "submit.sh", "--doctor", "--", *TWO_NODES)
    assert report.startswith("trying:    srun --mpi=none")
    assert "2, connected" in report
