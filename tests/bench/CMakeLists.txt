add_executable(bench_transforms transforms.cpp)
target_link_libraries(bench_transforms PRIVATE phisd_fft fmt::fmt)
