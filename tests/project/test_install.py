"""ospo as its users get it: cloned, built, installed or packaged, with the checkout then gone."""

import re
import shlex
import shutil
import sys
from types import SimpleNamespace

import pytest

from project import SOURCE, cached, copy_tree, needs, run

SWEEP = ["horizon=30", "seed=1..2", "noise=0.5", "loss=spo_plus,saa", "model=linear"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A git URL, and from a clone of it: a prefix, a wheel and, on Debian, a package."""
    needs("git")
    folder = tmp_path_factory.mktemp("made")
    origin, clone = copy_tree(folder / "origin"), folder / "clone"
    run("git", "init", cwd=origin)
    run("git", "add", ".", cwd=origin)
    identity = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    run("git", *identity, "commit", "-m", "Test", cwd=origin)
    run("git", "clone", origin.as_uri(), clone)
    if (SOURCE / "deps").is_dir():
        (clone / "deps").symlink_to(SOURCE / "deps")
        (clone / ".git/info/exclude").write_text("deps\n")

    # Unoptimised, since that compiles several times faster.
    options = ["-DBUILD_TESTING=OFF", "-DCMAKE_C_FLAGS_RELEASE=", "-DCMAKE_INSTALL_LIBDIR=lib"]
    run("cmake", "-B", "build", *options, cwd=clone)
    run("cmake", "--build", "build", "--parallel", "2", cwd=clone)
    run("cmake", "--install", "build", "--prefix", folder / "prefix", cwd=clone)
    if shutil.which("dpkg-shlibdeps") and cached("OSPO_glpk_LIBRARY").startswith("/usr/lib/"):
        run("cpack", "-B", folder, cwd=clone / "build")
    pip("wheel", "--wheel-dir", folder, clone / "analysis")
    shutil.rmtree(clone)
    commit = run("git", "rev-parse", "HEAD", cwd=origin)[:12]
    return SimpleNamespace(folder=folder, url=origin.as_uri(), commit=commit)


@pytest.fixture(scope="module")
def prefix(made):
    return made.folder / "prefix"


def pip(command, *arguments):
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    return run(sys.executable, "-m", "pip", command, *offline, *arguments)


def sweep(prefix, results):
    program, config = prefix / "bin/ospo", prefix / "share/ospo/configs/knapsack.yaml"
    run("mpirun", "-n", "2", program, "run", config, "-o", results, *SWEEP)
    assert len(run(program, "export", results).splitlines()) == 1 + 4
    return results


@pytest.fixture(scope="module")
def results(made, prefix):
    return sweep(prefix, made.folder / "results.h5")


def test_the_program_knows_its_commit(made, prefix):
    assert f"(commit {made.commit})" in run(prefix / "bin/ospo", "--version")


def test_the_debian_package_declares_what_it_needs_and_runs(made, tmp_path):
    package = next(made.folder.glob("*.deb"), None) or pytest.skip("needs Debian's libraries")
    depends = run("dpkg-deb", "--field", package, "Depends")
    for name in ("libglpk", "libhdf5-openmpi", "libopenmpi", "libyaml", "openmpi-bin"):
        assert name in depends
    run("dpkg-deb", "--extract", package, tmp_path)
    sweep(tmp_path / "usr", tmp_path / "results.h5")


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_the_installed_analysis_reports_on_the_installed_sweep(made, results, kind, tmp_path):
    wheel = next(made.folder.glob("*.whl"))
    package = wheel if kind == "wheel" else f"git+{made.url}#subdirectory=analysis"
    pip("install", "--target", tmp_path, package)
    command = [tmp_path / "bin/ospo-analyze", "report", results, "-o", "report.html"]
    run(*command, cwd=tmp_path, PYTHONPATH=tmp_path)
    assert "spo_plus" in (tmp_path / "report.html").read_text()


def check_example(program, shared, **variables):
    assert re.fullmatch(r"earned [1-9]\d+ in \d{4} rounds; .*\n", run(program, **variables))
    assert ("[libospo.so.1]" in run("readelf", "--dynamic", program)) == shared


def test_consumers_build_through_find_package(prefix, tmp_path):
    needs("c++")
    example = prefix / "share/doc/ospo/examples/live.c"
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DEXAMPLE={example}"]
    run("cmake", "-S", SOURCE / "tests/project/consumer", "-B", tmp_path, *options)
    run("cmake", "--build", tmp_path)
    for language in ("c", "cpp"):
        check_example(tmp_path / f"{language}_ospo", shared=True)
        check_example(tmp_path / f"{language}_static", shared=False)


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -std=c++11 -x c++"])
@pytest.mark.parametrize("shared", [True, False])
def test_consumers_build_through_pkg_config(prefix, compiler, shared, tmp_path):
    needs("pkg-config", compiler.split()[0])
    query = ["pkg-config", "--cflags", "--libs", *([] if shared else ["--static"]), "ospo"]
    flags = run(*query, PKG_CONFIG_PATH=prefix / "lib/pkgconfig")
    flags = flags if shared else flags.replace("-lospo", "-l:libospo.a")
    example, program = prefix / "share/doc/ospo/examples/live.c", tmp_path / "live"
    run(*compiler.split(), "-Wpedantic", "-Werror", example, *shlex.split(flags), "-o", program)
    check_example(program, shared, LD_LIBRARY_PATH=prefix / "lib")


def symbols(*arguments):
    lines = run("nm", "--format=posix", *arguments).splitlines()
    return {line.split()[0].split("@")[0] for line in lines if line and not line.endswith(":")}


def test_the_libraries_show_only_their_own_names(prefix):
    declared = set(re.findall(r"\b(ospo_\w+)\(", (prefix / "include/ospo/ospo.h").read_text()))
    assert symbols("--dynamic", "--defined-only", prefix / "lib/libospo.so") == declared
    static = symbols("--extern-only", "--defined-only", prefix / "lib/libospo.a")
    assert {name for name in static if not name.startswith("ospo_")} == set()


def test_the_library_needs_no_mpi_and_never_prints_or_exits(prefix):
    library = prefix / "lib/libospo.so"
    assert not re.search("libmpi|libhdf5|libyaml", run("readelf", "--dynamic", library))
    forbidden = {"printf", "puts", "putchar", "stdout", "stderr", "perror", "exit", "abort"}
    assert symbols("--dynamic", "--undefined-only", library) & forbidden == set()


def test_the_slurm_scripts_are_installed(prefix):
    assert "sbatch" in run(prefix / "share/ospo/slurm/submit.sh", "--help").lower()


def test_the_man_page_has_commands_flags_and_keys(prefix):
    needs("man")
    page = run("man", "--warnings", "-l", prefix / "share/man/man1/ospo.1", MANWIDTH=80, LC_ALL="C")
    assert page.startswith("OSPO(1)")
    for line in ("ospo export FILE.h5", "-o, --output FILE", "training.rate (default: 0.01)"):
        assert re.search(rf"^ +{re.escape(line)}", page, re.M)


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("ex", ["export"]),
        ("run c.yaml --out", ["--output"]),
        ("run c.yaml training.hid", ["training.hidden="]),
        ("options training.hid", ["training.hidden"]),
        ("run c.yaml -o hor", []),
        ("status hor", []),
    ],
)
def test_completion(prefix, words, offered):
    script = """
        source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _ospo "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"
    """
    completion = prefix / "share/bash-completion/completions/ospo"
    answer = run("bash", "-c", script, completion, prefix / "bin/ospo", *words.split())
    assert answer.split() == offered
