find_package(doctest REQUIRED)
add_library(monoscat_test_main OBJECT main.cpp)
target_link_libraries(monoscat_test_main PUBLIC doctest::doctest Threads::Threads)

add_executable(monoscat_tests background_test.cpp embedding_test.cpp library_test.cpp)
target_link_libraries(monoscat_tests PRIVATE monoscat::monoscat monoscat_test_main)
add_test(NAME library COMMAND monoscat_tests)

# The shared library hides its insides, so these take its objects.
add_executable(monoscat_inner_tests container_test.cpp hessian_test.cpp kernel_test.cpp one_way_test.cpp
               pool_test.cpp seam_test.cpp search_test.cpp uncertainty_test.cpp volume_test.cpp wide_test.cpp ${objects})
monoscat_configure(monoscat_inner_tests)
target_link_libraries(monoscat_inner_tests PRIVATE monoscat_test_main)
add_test(NAME inner COMMAND monoscat_inner_tests)

set_target_properties(monoscat_tests monoscat_inner_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)

# Optimising the tests would take longer than running them.
target_compile_options(monoscat_test_main PRIVATE -O0)
target_compile_options(monoscat_tests PRIVATE -O0)
target_compile_options(monoscat_inner_tests PRIVATE -Og)
