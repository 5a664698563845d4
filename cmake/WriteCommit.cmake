# cmake -DSOURCE=TREE -DHEADER=FILE -P WriteCommit.cmake
#
# The .git test keeps a source archive that lies inside another project's checkout from taking
# that project's commit.
cmake_minimum_required(VERSION 3.18)

set(commit "")
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY ${SOURCE} OUTPUT_VARIABLE commit
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT ${HEADER} CONTENT "#define OSPO_COMMIT \"@commit@\"\n" @ONLY)
