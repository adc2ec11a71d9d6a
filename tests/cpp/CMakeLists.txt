find_package(doctest REQUIRED)
add_executable(monoscat_tests library_test.cpp)
target_link_libraries(monoscat_tests PRIVATE monoscat::monoscat doctest::doctest Threads::Threads)
add_test(NAME library COMMAND monoscat_tests)
