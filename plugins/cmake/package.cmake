# `cpack` makes the Debian package phisd, and phisd-mpi of all that needs MPI or PETSc.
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

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL runtime_serial development)
if(PHISD_HAS_MPI)
  list(APPEND CPACK_COMPONENTS_ALL runtime_mpi)
endif()
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME phisd)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "cmake, g++, gfortran, libfmt-dev, phisd-mpi, pkgconf")
set(CPACK_DEBIAN_MPI_PACKAGE_NAME phisd-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "The MPI module of phisd, and its plugins on PETSc.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "phisd (= ${PROJECT_VERSION})")
include(CPack)

cpack_add_component(runtime_serial GROUP main)
cpack_add_component(development GROUP main)
cpack_add_component(runtime_mpi GROUP mpi)
