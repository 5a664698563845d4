# Finds every library, then names all the missing ones at once.
include(ImportLibrary)
set(OSPO_MISSING "")

# Each folder in deps/ is searched as an installation prefix.
file(GLOB unpacked ${PROJECT_SOURCE_DIR}/deps/*)
list(APPEND CMAKE_PREFIX_PATH ${unpacked})

include(Blas)
ospo_import_library_dependencies()

# iconv is in libc, unless a folder that is searched for headers has GNU libiconv's, as conda's does.
include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_INCLUDES ${OSPO_glpk_INCLUDE_DIR} ${OSPO_z_INCLUDE_DIR})
list(FILTER CMAKE_REQUIRED_INCLUDES EXCLUDE REGEX "NOTFOUND$")
check_c_source_compiles("#include <iconv.h>\nint main(void) { return !iconv_open(\"\", \"\"); }"
                        OSPO_ICONV_IN_LIBC)
if(NOT OSPO_ICONV_IN_LIBC)
  list(TRANSFORM CMAKE_REQUIRED_INCLUDES APPEND /../lib OUTPUT_VARIABLE beside_headers)
  find_library(OSPO_ICONV iconv HINTS ${beside_headers})
  if(NOT OSPO_ICONV)
    list(APPEND OSPO_MISSING "libiconv, to go with the iconv.h that the compiler finds")
  endif()
endif()
unset(CMAKE_REQUIRED_INCLUDES)

set(library_lacks "${OSPO_MISSING}")
if(OSPO_PROGRAM)
  find_package(Threads REQUIRED)
  ospo_import_library(yaml yaml.h libyaml-dev)

  find_package(MPI 3.0 COMPONENTS C)
  if(NOT MPI_C_FOUND)
    list(APPEND OSPO_MISSING "MPI 3.0 or later, with mpicc on PATH (Debian: libopenmpi-dev openmpi-bin)")
  endif()

  include(ParallelHdf5)
endif()

if(OSPO_PROGRAM STREQUAL "AUTO" AND OSPO_MISSING)
  list(JOIN OSPO_MISSING "\n  " OSPO_PROGRAM_LACKS)
  message(STATUS "Leaving out the program, which needs:\n  ${OSPO_PROGRAM_LACKS}")
  set(OSPO_PROGRAM OFF)
  set(OSPO_MISSING "${library_lacks}")
endif()

if(OSPO_MISSING)
  list(JOIN OSPO_MISSING "\n  " lines)
  message(FATAL_ERROR "ospo needs these, and they were not found:\n  ${lines}\n"
          "Install them, load their modules, or add their prefixes to CMAKE_PREFIX_PATH. "
          "See docs/install.md.")
endif()
