ospo_import_library(cmocka cmocka.h libcmocka-dev)
if(NOT OSPO_PROGRAM OR OSPO_MISSING)
  message(STATUS "Leaving out the tests, which need OSPO_PROGRAM and cmocka")
  return()
endif()

# unit/test_NAME.c: a cmocka program each.
add_custom_target(unit_tests)
file(GLOB sources CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ospo_runner ospo::cmocka)
  target_compile_definitions(${name} PRIVATE OSPO_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()

# fuzz/fuzz_NAME.c: a libFuzzer program each. Without OSPO_FUZZ they are compiled but not linked.
file(GLOB sources CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  if(OSPO_FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  target_link_libraries(${name} PRIVATE ospo_runner)
  target_compile_options(${name} PRIVATE -Wno-missing-prototypes)
endforeach()

# The python3 first on PATH may not be the one that the system's packages are installed for.
set(OSPO_PYTHON "" CACHE STRING "The Python of the tests; by default the first that has pytest")
foreach(candidate python3 /usr/bin/python3)
  if(NOT OSPO_PYTHON)
    execute_process(COMMAND ${candidate} -c "import h5py, pytest, sys; print(sys.executable)"
                    OUTPUT_VARIABLE OSPO_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
endforeach()
if(NOT OSPO_PYTHON)
  message(STATUS "Leaving out the Python tests, which need pytest and h5py")
  return()
endif()

set(environment OSPO=${PROJECT_BINARY_DIR}/ospo OSPO_LIBRARY=${PROJECT_BINARY_DIR}/libospo.so
    PYTHONPATH=${PROJECT_SOURCE_DIR}/analysis:${PROJECT_SOURCE_DIR}/python
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    # Thousands of processes start, and neither of these is of use to them.
    OPENBLAS_NUM_THREADS=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
# Matches pytest's last line where every test was skipped.
set(all_skipped "(^|\n)[0-9]+ skipped(, [0-9]+ (deselected|warnings?))* in [^\n]*\n*$")

# CTest starts the tests of the highest COST first, so that no long one is left for the end.
function(ospo_pytest name label cost)
  add_test(NAME ${name} COMMAND ${OSPO_PYTHON} -m pytest -q -rs -p no:cacheprovider ${ARGN}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS ${label} COST ${cost} TIMEOUT 900
                       ENVIRONMENT "${environment}" SKIP_REGULAR_EXPRESSION "${all_skipped}")
endfunction()

# Each FOLDER/test_NAME.py is the test LABEL/NAME. What it marks as slow is LABEL/NAME/slow.
function(ospo_python_tests label folder)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/test_*.py)
  foreach(file ${files})
    string(REGEX REPLACE ".*/test_(.*)\\.py$" "${label}/\\1" name ${file})
    file(STRINGS ${file} slow REGEX "pytest\\.mark\\.slow")
    if(slow)
      ospo_pytest(${name} ${label} 1 ${file} -m "not slow")
      ospo_pytest(${name}/slow slow 2 ${file} -m slow)
    else()
      ospo_pytest(${name} ${label} 1 ${file})
    endif()
  endforeach()
endfunction()

ospo_python_tests(cli tests/cli)
ospo_python_tests(project tests/project)
ospo_python_tests(analysis analysis/tests)
ospo_python_tests(python python/tests)
if(TEST cli/slurm)
  set_tests_properties(cli/slurm PROPERTIES LABELS slurm COST 3)
  set_tests_properties(project/build project/install project/wheel PROPERTIES LABELS packaging COST 2)
  set_tests_properties(cli/plugin_examples project/jobs PROPERTIES LABELS slow)
  set_tests_properties(cli/writers PROPERTIES LABELS writers)
endif()
