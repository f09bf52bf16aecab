# Cells, neighbours and symmetries of atoms, for the problem and for the metrics built on atoms.
add_library(phisd_atomistic STATIC src/cluster.cpp src/distance.cpp src/neighbours.cpp src/rigid_modes.cpp
            src/shape.cpp src/springs.cpp)
target_include_directories(phisd_atomistic PUBLIC include)
target_link_libraries(phisd_atomistic PUBLIC phisd::plugin)
