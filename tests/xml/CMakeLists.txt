pkg_check_modules(LIBARCHIVE REQUIRED IMPORTED_TARGET libarchive)

coppice_test(xml_test coppice_xml PkgConfig::LIBARCHIVE)
