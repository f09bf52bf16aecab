cmake_minimum_required(VERSION 3.18)
project(condensate LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(condensate condensate.cpp)
