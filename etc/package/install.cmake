# What cmake --install puts where, and the Debian package of the same.
set(here "${CMAKE_CURRENT_LIST_DIR}")
install(TARGETS spoolctl DESTINATION ${CMAKE_INSTALL_BINDIR})
install(TARGETS tapespoold DESTINATION ${CMAKE_INSTALL_SBINDIR})
install(FILES systemd/tapespool.sysusers DESTINATION lib/sysusers.d RENAME tapespool.conf)
install(FILES systemd/tapespool.tmpfiles DESTINATION lib/tmpfiles.d RENAME tapespool.conf)
install(FILES "${here}/spoolctl.bash" RENAME spoolctl
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN man EXCLUDE)
install(DIRECTORY etc/jsl DESTINATION ${CMAKE_INSTALL_DOCDIR}/etc)
install(FILES etc/tapespool.conf DESTINATION ${CMAKE_INSTALL_DOCDIR}/etc)
foreach(page spoolctl.1 tapespool.conf.5 tapespoold.8)
  string(REGEX MATCH ".$" section ${page})
  configure_file(docs/man/${page} man/${page} COPYONLY)
  file(ARCHIVE_CREATE OUTPUT "${PROJECT_BINARY_DIR}/man/${page}.gz"
    PATHS "${PROJECT_BINARY_DIR}/man/${page}" FORMAT raw COMPRESSION GZip COMPRESSION_LEVEL 9)
  install(FILES "${PROJECT_BINARY_DIR}/man/${page}.gz" DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()

# The prefix is known only when it is installed. A configuration that is there is kept, and a
# prefix of one's own gets none.
install(CODE "set(source \"${PROJECT_SOURCE_DIR}\")
              set(binary \"${PROJECT_BINARY_DIR}\")
              set(SBINDIR \"${CMAKE_INSTALL_SBINDIR}\")")
install(CODE [[
  cmake_path(ABSOLUTE_PATH SBINDIR BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
  configure_file("${source}/systemd/tapespool.service.in" "${binary}/tapespool.service" @ONLY)
  file(INSTALL "${binary}/tapespool.service" DESTINATION "${CMAKE_INSTALL_PREFIX}/lib/systemd/system")
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?$" AND NOT EXISTS "$ENV{DESTDIR}/etc/tapespool/tapespool.conf")
    file(INSTALL "${source}/etc/tapespool.conf" DESTINATION /etc/tapespool)
    file(MAKE_DIRECTORY "$ENV{DESTDIR}/etc/tapespool/jsl")
  endif()
]])

set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tapespool project <root@localhost>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "print spooler for mainframe print tapes")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "It takes tape images and line data over the network, verifies their labels,
obeys their carriage control and Xerox job descriptions, and prints their
reports as PDF, text, PostScript or PCL.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# spoolctl loads libcurl itself, which dpkg-shlibdeps cannot see; nor can it see what the SQL needs.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libcurl4 (>= 7.85), libsqlite3-0 (>= 3.38), procps, systemd | systemd-standalone-sysusers, systemd | systemd-standalone-tmpfiles")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  "${here}/conffiles;${here}/postinst;${here}/prerm;${here}/postrm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
