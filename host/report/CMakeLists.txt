# In the order in which the page runs them: what draws, then the page of each kind of run.
set(folder ${CMAKE_CURRENT_SOURCE_DIR}/page)
file(GLOB runs CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/runs/*.js)
file(GLOB_RECURSE styles CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*.css)
set(scripts dom.js numbers.js colours.js csv.js standalone.js save.js plot.js shapes.js layers.js
            curves.js fields.js samples.js plane.js atoms.js thumbnails.js motion.js state.js
            spectrum.js settings.js ${runs} main.js)
set(page page.html ${styles} ${scripts})
list(TRANSFORM page PREPEND ${folder}/)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
add_custom_command(OUTPUT ${assets} DEPENDS embed.cmake ${page} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DPAGE=${folder} "-DSTYLES=${styles}" "-DSCRIPTS=${scripts}"
          -DOUTPUT=${assets} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(phisd_report STATIC ${sources} ${assets})
target_include_directories(phisd_report PUBLIC ..)
target_link_libraries(phisd_report PUBLIC phisd::core PRIVATE nlohmann_json::nlohmann_json)
# Most of this code builds JSON, which is slow to optimise and quick to run.
target_compile_options(phisd_report PRIVATE -O1)
