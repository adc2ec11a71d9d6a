find_package(benchmark REQUIRED)
add_executable(monoscat_benchmarks kernels.cpp)
target_link_libraries(monoscat_benchmarks PRIVATE monoscat::monoscat benchmark::benchmark)
