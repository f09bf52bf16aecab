cmake_minimum_required(VERSION 3.18)
project(diagonal LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(diagonal diagonal.cpp)
