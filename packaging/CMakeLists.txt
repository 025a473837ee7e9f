# What `cmake --install` and the Debian package hold.

include(GNUInstallDirs)

# scripts/quickstart builds only some of the programs, and the man page needs them all.
install(CODE "
  if(NOT EXISTS [[${CMAKE_CURRENT_BINARY_DIR}/coppice.1.gz]])
    execute_process(COMMAND [[${CMAKE_COMMAND}]] --build [[${PROJECT_BINARY_DIR}]] --target man_page
                    COMMAND_ERROR_IS_FATAL ANY)
  endif()")

# The programs find each other in their own folder, so only links go on the PATH.
set(programs ${CMAKE_INSTALL_LIBEXECDIR}/coppice)
file(RELATIVE_PATH from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/coppice)
install(TARGETS coppice ${companions} DESTINATION ${programs})
foreach(name coppice coppice-node)
  file(CREATE_LINK ${from_bin}/${name} ${CMAKE_CURRENT_BINARY_DIR}/${name} SYMBOLIC)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name} DESTINATION ${CMAKE_INSTALL_BINDIR})
endforeach()

add_custom_command(OUTPUT coppice.1.gz
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/make-man-page $<TARGET_FILE:coppice> > coppice.1
  COMMAND gzip --force --best --no-name coppice.1
  DEPENDS coppice ${companions} make-man-page
  VERBATIM)
add_custom_target(man_page ALL DEPENDS coppice.1.gz)
file(CREATE_LINK coppice.1.gz ${CMAKE_CURRENT_BINARY_DIR}/coppice-node.1.gz SYMBOLIC)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/coppice.1.gz ${CMAKE_CURRENT_BINARY_DIR}/coppice-node.1.gz
        DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES completion.bash RENAME coppice
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
# Debian's zsh looks in the first under /usr, and in the second under /usr/local.
set(zsh_folder $<IF:$<STREQUAL:${CMAKE_INSTALL_PREFIX},/usr>,vendor-completions,site-functions>)
install(FILES completion.zsh RENAME _coppice DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${zsh_folder})

install(CODE "
  set(source [[${PROJECT_SOURCE_DIR}]])
  set(destination [[${CMAKE_INSTALL_DOCDIR}]])
  cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY \"\${CMAKE_INSTALL_PREFIX}\")")
install(SCRIPT install_manual.cmake)

install(FILES copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
foreach(package libfmt-dev libtomlplusplus-dev nlohmann-json3-dev libfast-float-dev libjs-codemirror
                libthrift-dev
                libre2-dev libxxhash0 w3c-sgml-lib)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  install(FILES ${notice} RENAME ${package} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices OPTIONAL)
endforeach()

install(FILES coppice.service DESTINATION lib/systemd/system)
install(FILES keep-postgresql.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/coppice)

# The package names a major version, since `postgresql` moves on to the next with each Debian.
file(GLOB servers RELATIVE /usr/lib/postgresql /usr/lib/postgresql/*/bin/postgres)
list(SORT servers COMPARE NATURAL)
list(POP_BACK servers newest_server)
string(REGEX REPLACE "^([0-9]+)/.*" "-\\1" server_suffix "${newest_server}")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "Coppice maintainers <root@localhost>" CACHE STRING
    "Whom the Debian package names as its maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "parallel XML database and stream filter")
set(CPACK_PACKAGE_DESCRIPTION "Coppice loads XML as it comes, and answers XPath exactly, on one machine or
on an MPI cluster. It also runs standing queries over streams of messages.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, libnss-wrapper, mpich, postgresql${server_suffix}")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, openssh-client")
include(CPack)
