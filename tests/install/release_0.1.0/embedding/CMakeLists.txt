cmake_minimum_required(VERSION 3.18)
project(embedding LANGUAGES CXX)

find_package(phisd 0.1 REQUIRED COMPONENTS core loader)
add_executable(embedding embedding.cpp)
target_link_libraries(embedding PRIVATE phisd::loader)
