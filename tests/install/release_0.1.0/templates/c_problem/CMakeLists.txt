cmake_minimum_required(VERSION 3.18)
project(double_well LANGUAGES C)

find_package(phisd REQUIRED)
phisd_add_plugin(double_well double_well.c)
