# What `cmake --install` puts in a prefix, and the Debian package of the same files.
include(CMakePackageConfigHelpers)
set(packaging ${PROJECT_SOURCE_DIR}/packaging)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ospo)

set_target_properties(ospo_shared PROPERTIES EXPORT_NAME ospo)
set_target_properties(ospo_static PROPERTIES EXPORT_NAME static)
foreach(form shared static)
  install(TARGETS ospo_${form} EXPORT ospo-${form})
  install(EXPORT ospo-${form} NAMESPACE ospo:: DESTINATION ${package_folder})
endforeach()
install(DIRECTORY include/ospo TYPE INCLUDE)

write_basic_package_version_file(ospo-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${packaging}/ospo-config.cmake ${PROJECT_BINARY_DIR}/ospo-config-version.cmake
              cmake/ImportLibrary.cmake DESTINATION ${package_folder})

# Paths from the .pc file's own folder, so that `cmake --install --prefix` and a move both work.
file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(pc_private "")
foreach(library ${OSPO_BLAS} ${OSPO_glpk_LIBRARY} ${OSPO_z_LIBRARY} ${OSPO_ICONV})
  if(library MATCHES "^(.*)/lib([^/]+)\\.(so|a)$")
    set(library -l${CMAKE_MATCH_2})
    if(NOT CMAKE_MATCH_1 IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
      string(APPEND pc_private "-L${CMAKE_MATCH_1} ")
    endif()
  endif()
  string(APPEND pc_private "${library} ")
endforeach()
configure_file(${packaging}/ospo.pc.in ospo.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ospo.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

if(OSPO_PROGRAM)
  install(TARGETS ospo)
  install(DIRECTORY configs slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/ospo USE_SOURCE_PERMISSIONS)
  install(FILES ${packaging}/ospo.bash RENAME ospo
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  if(NOT CMAKE_CROSSCOMPILING)
    set(script ${PROJECT_SOURCE_DIR}/cmake/WriteManual.cmake)
    add_custom_command(OUTPUT ospo.1 DEPENDS ospo ${packaging}/ospo.1.in ${script} VERBATIM
                       COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:ospo>
                               -DVERSION=${PROJECT_VERSION} -DTEMPLATE=${packaging}/ospo.1.in
                               -DPAGE=${PROJECT_BINARY_DIR}/ospo.1 -P ${script})
    add_custom_target(manual ALL DEPENDS ospo.1)
    install(FILES ${PROJECT_BINARY_DIR}/ospo.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
  # dpkg-shlibdeps finds the libraries, but cannot know of mpirun.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ospo maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs sweeps of online predict-then-optimize trials over MPI into one HDF5 file.
Includes libospo, which makes the same decisions inside other programs.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libglpk-dev, libopenblas-dev, slurm-client, zlib1g-dev")
include(CPack)
