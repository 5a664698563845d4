"""The recipe for Spack 1.0 and later. docs/install.md says how far it has been checked."""

from pathlib import Path

from spack.package import depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Ospo(CMakePackage):  # type: ignore[misc]
    """Runs sweeps of online predict-then-optimize trials under budgets, over MPI into HDF5."""

    # The clone that holds this recipe.
    git = Path(__file__).resolve().parents[5].as_uri()

    version("main", branch="main")

    variant("program", default=True, description="Build the ospo program as well as libospo")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("blas")
    depends_on("lapack")
    depends_on("glpk")
    depends_on("zlib-api")
    depends_on("iconv")
    depends_on("mpi@3:", when="+program")
    depends_on("hdf5@1.10.1: +mpi", when="+program")
    depends_on("libyaml", when="+program")

    def cmake_args(self) -> "list[str]":  # in quotes, since Spack runs on Python 3.6
        arguments = [
            self.define("BUILD_TESTING", False),
            self.define_from_variant("OSPO_PROGRAM", "program"),
            self.define("BLAS_LIBRARIES", self.spec["blas"].libs.joined(";")),
            self.define("LAPACK_LIBRARIES", self.spec["lapack"].libs.joined(";")),
        ]
        if self.spec.satisfies("+program"):
            arguments.append(self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc))
            arguments.append(self.define("HDF5_ROOT", self.spec["hdf5"].prefix))
        return arguments
