cmake_minimum_required(VERSION 3.18)
project(ospo VERSION 1.0.0 LANGUAGES C)

include(CTest)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
add_compile_definitions(_GNU_SOURCE)
# Contraction is off so that only the kernels, which ask for it by name, depend on FMA.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wformat=2 -Wvla -ffp-contract=off -fno-math-errno)
if(OSPO_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS C)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(Threads REQUIRED)

function(ospo_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.c")
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

ospo_sources(library_sources base kernels problem learn policy)
add_library(ospo_static STATIC ${library_sources})
target_include_directories(ospo_static PUBLIC include src)
target_link_libraries(ospo_static PUBLIC openblas glpk z m)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(src/kernels/avx512.c PROPERTIES COMPILE_OPTIONS
                              "-mavx512f;-mavx512dq;-mfma;-mprefer-vector-width=512")
endif()

ospo_sources(runner_sources data trial sweep store cluster cli)
list(FILTER runner_sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(ospo_runner STATIC ${runner_sources})
target_include_directories(ospo_runner SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS})
target_compile_definitions(ospo_runner PUBLIC OSPO_VERSION="${PROJECT_VERSION}" OSPO_COMMIT="unknown")
target_link_libraries(ospo_runner PUBLIC ospo_static ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES}
                      MPI::MPI_C Threads::Threads yaml csv)

if(EXISTS ${PROJECT_SOURCE_DIR}/src/cli/main.c)
  add_executable(ospo src/cli/main.c)
  target_link_libraries(ospo PRIVATE ospo_runner)
endif()

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
