cmake_minimum_required(VERSION 3.16)
project(kinoweld_examples C CXX)
find_package(kinoweld REQUIRED)

add_executable(plan plan.c)
target_link_libraries(plan kinoweld::static)

add_executable(drive drive.cpp)
target_compile_features(drive PRIVATE cxx_std_17)
target_link_libraries(drive kinoweld::kinoweld)
