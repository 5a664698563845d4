cmake_minimum_required(VERSION 3.18)
project(ospo VERSION 1.2.0 LANGUAGES C
        DESCRIPTION "Online predict-then-optimize under resource constraints")

option(OSPO_PROGRAM "Build the ospo program; libospo alone needs no MPI, HDF5 or YAML" ON)
option(BUILD_TESTING "Build the tests, where cmocka is found" ON)
option(OSPO_WERROR "Treat warnings as errors" OFF)
option(OSPO_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(OSPO_FUZZ "Build tests/fuzz with libFuzzer and the sanitizers (clang only)" OFF)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(Compiler)
include(Dependencies)

function(ospo_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.c")
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

# libospo, compiled once for both of its forms.
ospo_sources(library_sources base kernels problem learn policy referee api)
set(library_dependencies ${OSPO_BLAS} ospo::glpk ospo::z ${OSPO_ICONV} m -pthread)
add_library(ospo_objects OBJECT ${library_sources})
target_include_directories(ospo_objects PRIVATE include src)
target_compile_definitions(ospo_objects PRIVATE OSPO_VERSION="${PROJECT_VERSION}")
target_link_libraries(ospo_objects PRIVATE ${library_dependencies})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(src/kernels/avx512.c PROPERTIES COMPILE_OPTIONS
                              "-mavx512f;-mavx512dq;-mfma;-mprefer-vector-width=512")
endif()

add_library(ospo_static STATIC $<TARGET_OBJECTS:ospo_objects>)
target_link_libraries(ospo_static PUBLIC ${library_dependencies})
target_include_directories(ospo_static PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)

add_library(ospo_shared SHARED $<TARGET_OBJECTS:ospo_objects>)
target_link_libraries(ospo_shared PRIVATE ${library_dependencies})
set_target_properties(ospo_shared PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})

foreach(library ospo_static ospo_shared)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME ospo)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()

# The program. All of it but main is a library, so that the tests can link it.
if(OSPO_PROGRAM)
  ospo_sources(runner_sources data plugin trial sweep store cluster cli)
  list(FILTER runner_sources EXCLUDE REGEX "/cli/main\\.c$")
  add_library(ospo_runner STATIC ${runner_sources})
  target_link_libraries(ospo_runner PUBLIC ospo_static ospo::hdf5 MPI::MPI_C Threads::Threads
                        ospo::yaml ${CMAKE_DL_LIBS})
  target_compile_definitions(ospo_runner PUBLIC OSPO_VERSION="${PROJECT_VERSION}")

  # "commit.h" defines OSPO_COMMIT. Every build checks it, and rewrites it only if it has changed.
  set(generated ${PROJECT_BINARY_DIR}/generated)
  add_custom_target(ospo_commit BYPRODUCTS ${generated}/commit.h VERBATIM
                    COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
                            -DHEADER=${generated}/commit.h
                            -P ${PROJECT_SOURCE_DIR}/cmake/WriteCommit.cmake
                    COMMENT "Checking the git commit")
  add_dependencies(ospo_runner ospo_commit)
  target_include_directories(ospo_runner PUBLIC ${generated})

  set(host ${PROJECT_SOURCE_DIR}/python/ospo_plugin)
  file(GLOB host_sources CONFIGURE_DEPENDS ${host}/*.py)
  add_custom_command(OUTPUT ${generated}/plugin_host.c VERBATIM
                     DEPENDS ${host_sources} cmake/EmbedPython.cmake
                     COMMAND ${CMAKE_COMMAND} -DFOLDER=${host} -DOUTPUT=${generated}/plugin_host.c
                             -P ${PROJECT_SOURCE_DIR}/cmake/EmbedPython.cmake)
  target_sources(ospo_runner PRIVATE ${generated}/plugin_host.c)

  add_executable(ospo src/cli/main.c)
  target_link_libraries(ospo PRIVATE ospo_runner)
  target_link_options(ospo PRIVATE LINKER:--build-id=sha1) # which results files record
endif()

add_executable(live_example examples/live.c)
target_link_libraries(live_example PRIVATE ospo_shared)

# For jobs/benchmark.sh, which runs them on the machine that built them.
add_executable(peak EXCLUDE_FROM_ALL benchmarks/peak.c)
target_compile_options(peak PRIVATE -O2 -march=native -ffp-contract=fast)
add_library(live_round MODULE EXCLUDE_FROM_ALL benchmarks/live_round.c)
target_link_libraries(live_round PRIVATE ospo_shared)

if(SKBUILD)
  include(Wheel)
else()
  include(Install)
endif()

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
