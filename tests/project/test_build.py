"""The build away from the usual machine: with libraries missing, and for another processor."""

from project import SOURCE, cached, needs, run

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
        "openblas": ["cblas.h", "openblas_config.h"],
        "glpk": ["glpk.h"],
        "z": ["zlib.h", "zconf.h"],
        "random123": ["Random123"],
    }
    # Apart from their own folders, which also hold this processor's C library.
    include = tmp_path / "headers"
    include.mkdir()
    for name, files in headers.items():
        for file in files:
            (include / file).symlink_to(f"{cached(f'OSPO_{name}_INCLUDE_DIR')}/{file}")
    libraries = [f"OSPO_{name}_LIBRARY" for name in ("openblas", "glpk", "z")]
    options = [
        *(f"-D{name}={cached(name)}" for name in libraries),
        *(f"-DOSPO_{name}_INCLUDE_DIR={include}" for name in headers),
        *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "HDF5")),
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
