# The installation. Its folders are fixed relative to the prefix and no file names the prefix, so it
# can be moved. `runtime` runs searches; `development` builds plugins and programs.
include(CMakePackageConfigHelpers)

set(templates ${CMAKE_CURRENT_LIST_DIR})
set(generated ${PROJECT_BINARY_DIR}/package)
set(package lib/cmake/phisd)

phisd_install_runtime(phisd-host bin serial)

foreach(part plugin core loader)
  set_target_properties(phisd_${part} PROPERTIES EXPORT_NAME ${part})
endforeach()
install(TARGETS phisd_plugin EXPORT phisdPluginTargets INCLUDES DESTINATION include)
install(TARGETS phisd_core phisd_loader EXPORT phisdCoreTargets
        ARCHIVE DESTINATION lib COMPONENT development INCLUDES DESTINATION include)
foreach(targets phisdPluginTargets phisdCoreTargets)
  install(EXPORT ${targets} NAMESPACE phisd:: DESTINATION ${package} COMPONENT development)
endforeach()
install(DIRECTORY core/include/ plugins/include/ plugins/loader/include/
        DESTINATION include COMPONENT development)

write_basic_package_version_file(${generated}/phisdConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/phisdConfigVersion.cmake ${templates}/phisdConfig.cmake
              ${templates}/phisd_add_plugin.cmake ${templates}/exports.map
        DESTINATION ${package} COMPONENT development)

foreach(module phisd phisd-core)
  configure_file(${templates}/${module}.pc.in ${generated}/${module}.pc @ONLY)
  install(FILES ${generated}/${module}.pc DESTINATION lib/pkgconfig COMPONENT development)
endforeach()

install(DIRECTORY plugins/templates DESTINATION share/phisd COMPONENT development)
install(DIRECTORY docs DESTINATION share/doc/phisd COMPONENT development OPTIONAL)
install(FILES LICENSE README.md DESTINATION share/doc/phisd COMPONENT development OPTIONAL)
