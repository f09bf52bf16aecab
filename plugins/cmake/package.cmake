# `cpack` makes one .deb of the whole installation.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The phisd project")
set(CPACK_PACKAGE_VENDOR "The phisd project")
set(CPACK_PACKAGE_DESCRIPTION
    "A host that finds saddle points of a given Morse index, its energy and preconditioner
plugins, and the headers, libraries and templates for writing more.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gfortran, libfmt-dev, pkgconf")
include(CPack)
