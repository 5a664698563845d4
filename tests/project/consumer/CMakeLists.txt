# Builds EXAMPLE against the installed package: in C and in C++, shared and static.
cmake_minimum_required(VERSION 3.18)
project(consumer C CXX)

find_package(ospo 1.0 REQUIRED)
find_package(ospo 1.0 REQUIRED COMPONENTS static)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)
foreach(language c cpp)
  configure_file(${EXAMPLE} live.${language} COPYONLY)
  foreach(form ospo static)
    add_executable(${language}_${form} ${PROJECT_BINARY_DIR}/live.${language})
    target_link_libraries(${language}_${form} PRIVATE ospo::${form})
  endforeach()
endforeach()
