# All that builds phisd, without root or Debian: see docs/install.md.
name: phisd
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - ccache
  - make
  - ninja
  - pkg-config
  - eigen >=3.4
  - fftw
  - fmt >=9
  - libboost-devel >=1.74
  - nlohmann_json
  - suitesparse
  # For `make python` and `make test`.
  - doctest
  - python >=3.11
  # For runs under a launcher. Leave these two out to use a cluster's own, or none.
  - openmpi
  - petsc >=3.18 real*
