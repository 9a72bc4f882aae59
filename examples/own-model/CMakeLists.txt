cmake_minimum_required(VERSION 3.25)
project(shocks CXX)

find_package(patina REQUIRED)
add_executable(shocks main.cpp)
target_link_libraries(shocks PRIVATE patina::patina)
