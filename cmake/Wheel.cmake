# What `pip install` adds to the Python package. scikit-build-core takes this in place of Install.

# A wheel holds no symbolic links, so the library goes by its plain name.
set_property(TARGET ospo_shared PROPERTY VERSION)
set_property(TARGET ospo_shared PROPERTY SOVERSION)
install(TARGETS ospo_shared LIBRARY DESTINATION ospo/native)

# pip hides the build's output, so ospo.run must be able to say why there is no program.
set(notes ${PROJECT_BINARY_DIR}/notes)
file(REMOVE_RECURSE ${notes})
if(OSPO_PROGRAM)
  # One for the PATH, and one where the package finds it under any scheme of installation.
  install(TARGETS ospo RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS ospo RUNTIME DESTINATION ospo/native)
  # Beside that first bin/, as under any other prefix.
  install(DIRECTORY configs DESTINATION ${SKBUILD_DATA_DIR}/share/ospo PATTERN __pycache__ EXCLUDE)
  file(WRITE ${notes}/mpiexec.txt "${MPIEXEC_EXECUTABLE}")
else()
  file(WRITE ${notes}/lacking.txt "${OSPO_PROGRAM_LACKS}")
endif()
install(DIRECTORY ${notes}/ DESTINATION ospo/native)
