# find_package(ospo) gives ospo::ospo, the shared library.
# find_package(ospo COMPONENTS static) also gives ospo::static, and finds what that links.
include("${CMAKE_CURRENT_LIST_DIR}/ospo-shared.cmake")

set(OSPO_MISSING "")
foreach(ospo_component IN LISTS ospo_FIND_COMPONENTS)
  if(NOT ospo_component STREQUAL "static")
    list(APPEND OSPO_MISSING "the component ${ospo_component}")
    continue()
  endif()
  include("${CMAKE_CURRENT_LIST_DIR}/ImportLibrary.cmake")
  ospo_import_library_dependencies()
  if(NOT OSPO_MISSING)
    include("${CMAKE_CURRENT_LIST_DIR}/ospo-static.cmake")
    set(ospo_static_FOUND TRUE)
  endif()
endforeach()

if(OSPO_MISSING)
  set(ospo_FOUND FALSE)
  set(ospo_NOT_FOUND_MESSAGE "Not found: ${OSPO_MISSING}")
endif()
