cmake_minimum_required(VERSION 3.18)
project(valley LANGUAGES Fortran)

find_package(phisd REQUIRED)
phisd_add_plugin(valley phisd.f90 valley.f90)
