if(doctest_FOUND)
  phisd_add_folders()
endif()
