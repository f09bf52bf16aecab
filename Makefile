# A thin front for CMake. Every goal installs the Debian packages that it lacks.
BUILD := build
VENV := $(CURDIR)/$(BUILD)/venv
JOBS := $(shell nproc)
CONFIGURE := cmake -S . -B $(BUILD) -DCMAKE_BUILD_TYPE=Release \
	-DCMAKE_C_COMPILER_LAUNCHER=ccache -DCMAKE_CXX_COMPILER_LAUNCHER=ccache $(CMAKE_FLAGS)
BENCH ?= speed scale landscape grid
BENCH_PATH := tests:tests/oracle:tests/problems:tests/mpi:$(BUILD)/python
export CMAKE_GENERATOR ?= Ninja
export CCACHE_BASEDIR ?= $(CURDIR)
export CCACHE_NOHASHDIR := 1

.PHONY: build run test reproduce bench tools clean

build:
	@.ci/setup build
	$(CONFIGURE) $(if $(wildcard $(VENV)/ready),,-DPHISD_BUILD_TESTS=OFF)
	cmake --build $(BUILD) -j $(JOBS) --target phisd-host phisd_plugins

run: build
	$(BUILD)/bin/phisd-host --problem allen_cahn.so --precond cholmod_shift.so

test: tools
	$(CONFIGURE) -DPHISD_BUILD_TESTS=ON -DPython3_EXECUTABLE=$(VENV)/bin/python
	cmake --build $(BUILD) -j $(JOBS)
	ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure --no-tests=error $(CTEST_FLAGS)

reproduce: tools build
	$(VENV)/bin/python tests/reproduce.py

bench: tools build
	@export PYTHONPATH=$(BENCH_PATH) OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1; missed=0; \
	for name in $(BENCH); do $(VENV)/bin/python tests/bench/$$name.py $(ARGS) || missed=1; done; \
	exit $$missed

tools:
	@.ci/setup build test
	@cmp -s .ci/requirements.txt $(VENV)/ready || { \
		python3 -m venv $(VENV) && $(VENV)/bin/pip install -q -r .ci/requirements.txt && \
		cp .ci/requirements.txt $(VENV)/ready; }

clean:
	rm -rf $(BUILD)
