"""The build away from the usual machine: with other or missing libraries, by Spack, and for ARM."""

import ast
import runpy
import shutil
import sys
from types import SimpleNamespace
from unittest import mock

import pytest

from project import SOURCE, cached, needs, run

LIBRARY_ALONE = "-DOSPO_PROGRAM=OFF"
SERIAL_HDF5 = "set(HDF5_FOUND ON)\nset(HDF5_IS_PARALLEL OFF)\nset(HDF5_INCLUDE_DIRS /serial)\n"


def test_every_missing_library_is_named_at_once(tmp_path):
    (tmp_path / "FindHDF5.cmake").write_text(SERIAL_HDF5)
    options = [
        f"-DCMAKE_MODULE_PATH={tmp_path}",
        f"-DCMAKE_FIND_ROOT_PATH={tmp_path}",
        "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY",
        "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON",
    ]
    said = run("cmake", "-S", SOURCE, "-B", tmp_path / "build", *options, status=1)
    for words in ("libopenblas-dev", "libglpk-dev", "libyaml-dev", "mpicc", "/serial is serial"):
        assert words in said


def test_the_library_alone_compiles_for_arm(tmp_path):
    """An archive is not linked, so this machine's libraries can stand in for ARM's."""
    needs("aarch64-linux-gnu-gcc")
    headers = {
        "glpk": ["glpk.h"],
        "z": ["zlib.h", "zconf.h"],
    }
    # Apart from their own folders, which also hold this processor's C library.
    include = tmp_path / "headers"
    include.mkdir()
    for name, files in headers.items():
        for file in files:
            (include / file).symlink_to(f"{cached(f'OSPO_{name}_INCLUDE_DIR')}/{file}")
    libraries = [f"OSPO_{name}_LIBRARY" for name in ("glpk", "z")]
    options = [
        *(f"-D{name}={cached(name)}" for name in libraries),
        *(f"-DOSPO_{name}_INCLUDE_DIR={include}" for name in headers),
        *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "HDF5")),
        "-DLAPACK_LIBRARIES=lapack",
        "-DCMAKE_SYSTEM_NAME=Linux",
        "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
        "-DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc",
        "-DCMAKE_C_FLAGS_RELEASE=",
        "-DOSPO_PROGRAM=OFF",
        "-DOSPO_WERROR=ON",
    ]
    run("cmake", "-S", SOURCE, "-B", tmp_path, *options)
    run("cmake", "--build", tmp_path, "--target", "ospo_static")
    assert "AArch64" in run("readelf", "--file-header", tmp_path / "libospo.a")


def test_a_library_that_was_missing_is_found_once_it_is_there(tmp_path):
    """FindHDF5 caches that an HDF5 which it did not find is not parallel."""
    configure = ["cmake", "-S", SOURCE, "-B", tmp_path, "-DBUILD_TESTING=OFF"]
    modes = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}" for kind in ("LIBRARY", "INCLUDE", "PACKAGE")]
    hidden = [f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DHDF5_C_COMPILER_EXECUTABLE="]
    hidden.append("-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    said = run(*configure, *hidden, *(f"{mode}=ONLY" for mode in modes), status=1)
    assert "libhdf5-openmpi-dev" in said
    run(*configure, "-UCMAKE_FIND_ROOT_PATH*", "-UCMAKE_DISABLE_*")


def refusal(tmp_path, *options):
    configure = ["cmake", "-S", SOURCE, "-B", tmp_path / "build", "-DBUILD_TESTING=OFF"]
    return " ".join(run(*configure, *options, status=1).split())


def library(tmp_path, name, code):
    (tmp_path / f"{name}.c").write_text(code)
    run("cc", "-shared", "-fPIC", "-o", tmp_path / f"lib{name}.so", tmp_path / f"{name}.c")
    return tmp_path / f"lib{name}.so"


ILP64 = """
void cblas_sgemm(void) {}
void dposv_(char *t, long *n, long *s, double *a, long *r, double *b, long *q, long *info) {
    *info = *n < 0 ? -2 : 0;
    *b /= *a;
}
"""


@pytest.mark.parametrize(
    ("code", "cause"),
    [("void cblas_sgemm(void) {}", "dposv_ do not link"), (ILP64, "64-bit integers")],
    ids=["no LAPACK", "ILP64"],
)
def test_a_blas_that_cannot_work_is_refused(tmp_path, code, cause):
    blas = library(tmp_path, "vendor", code)
    options = (f"-DLAPACK_LIBRARIES={blas}", "-DOSPO_PROGRAM=OFF", "-DOSPO_cblas_LIBRARY=")
    assert cause in refusal(tmp_path, *options)


@pytest.mark.parametrize(
    ("version", "cause"),
    [("1.10.0", "is 1.10.0, whose file locks"), ("2.0.0", "is for another MPI, so both")],
)
def test_an_hdf5_that_cannot_work_is_refused(tmp_path, version, cause):
    """The header alone says that it is parallel, as with the CMake package of HDF5 2."""
    hdf5 = library(tmp_path, "hdf5", "void PMPI_Init(void) {} void H5Pset_fapl_mpio(void) {}")
    (tmp_path / "H5pubconf.h").write_text("#define H5_HAVE_PARALLEL 1\n")
    (tmp_path / "hdf5.h").write_text("#define H5P_DEFAULT 0\nvoid H5Pset_fapl_mpio();\n")
    (tmp_path / "FindHDF5.cmake").write_text(
        f"set(HDF5_FOUND ON)\nset(HDF5_VERSION {version})\n"
        f"set(HDF5_INCLUDE_DIRS {tmp_path})\nset(HDF5_LIBRARIES {hdf5})\n"
    )
    assert cause in refusal(tmp_path, f"-DCMAKE_MODULE_PATH={tmp_path}")


def test_the_spack_recipe_gives_cmake_what_it_needs(tmp_path):
    """Spack is played by a stand-in, which describes this machine's libraries."""
    blas = run("cc", "-print-file-name=libopenblas.so").strip()
    if not blas.startswith("/"):
        pytest.skip("needs Debian's OpenBLAS")
    directives, systems, spec = mock.Mock(), mock.Mock(CMakePackage=object), mock.MagicMock()
    libs = SimpleNamespace(joined=lambda separator: blas)
    found = SimpleNamespace(libs=libs, mpicc=shutil.which("mpicc"), prefix="/usr")
    spec.__getitem__.return_value = found
    modules = {"spack.package": directives, "spack_repo.builtin.build_systems.cmake": systems}
    with mock.patch.dict(sys.modules, modules):
        names = runpy.run_path(SOURCE / "packaging/spack_repo/ospo/packages/ospo/package.py")
    recipe = names["Ospo"]()
    recipe.spec, recipe.define = spec, lambda name, value: f"-D{name}={value}"
    recipe.define_from_variant = lambda name, variant: f"-D{name}=ON"
    said = run("cmake", "-S", SOURCE, "-B", tmp_path, *recipe.cmake_args())
    assert "not used by the project" not in said
    assert recipe.git == SOURCE.as_uri()
    declared = " ".join(call.args[0] for call in directives.depends_on.call_args_list)
    assert all(call.args[0] in declared for call in spec.__getitem__.call_args_list)


def test_the_spack_recipe_loads_on_python_3_6():
    """There an annotation such as list[str] is evaluated, and raises."""
    text = (SOURCE / "packaging/spack_repo/ospo/packages/ospo/package.py").read_text()
    nodes = list(ast.walk(ast.parse(text, feature_version=(3, 6))))
    notes = [getattr(node, field, None) for node in nodes for field in ("annotation", "returns")]
    assert all(isinstance(note, ast.Constant | ast.Name | None) for note in notes)
    assert "__future__" not in text


def test_an_iconv_that_is_not_in_libc_is_linked(tmp_path):
    """As in a conda environment, its header lies beside GLPK's."""
    include, lib = tmp_path / "include", tmp_path / "lib"
    for folder in (include, lib):
        folder.mkdir()
    (include / "glpk.h").symlink_to(f"{cached('OSPO_glpk_INCLUDE_DIR')}/glpk.h")
    (include / "iconv.h").write_text("#define iconv_open libiconv_open\nvoid *iconv_open();\n")
    assert "libiconv, to go" in refusal(tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path}", LIBRARY_ALONE)
    library(lib, "iconv", "void libiconv_open(void) {}")
    run("cmake", tmp_path / "build")
    assert "-liconv" in (tmp_path / "build/ospo.pc").read_text()
