add_executable(dense_metric dense_metric.cpp)
target_link_libraries(dense_metric PRIVATE phisd::loader)
