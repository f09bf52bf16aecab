# A thin front for CMake. On Debian every goal installs the packages that it lacks.
BUILD := build
VENV := $(CURDIR)/build/venv
JOBS := $(shell nproc)
CCACHE := "$$(command -v ccache)"
CONFIGURE := cmake -S . -B $(BUILD) -DCMAKE_BUILD_TYPE=Release \
	-DCMAKE_C_COMPILER_LAUNCHER=$(CCACHE) -DCMAKE_CXX_COMPILER_LAUNCHER=$(CCACHE) $(CMAKE_FLAGS)
WITH_VENV := -DPython3_EXECUTABLE="$(VENV)/bin/python"
BENCH ?= speed peers scale landscape grid fields follow autodiff
BENCH_PATH := tests:tests/oracle:tests/problems:tests/mpi:$(BUILD)/python
export CMAKE_GENERATOR ?= Ninja
export CCACHE_BASEDIR ?= $(CURDIR)
export CCACHE_NOHASHDIR := 1

.PHONY: build run python test configure-tests reproduce bench site pictures venv clean

build:
	@.ci/setup build
	$(CONFIGURE) $(if $(wildcard $(BUILD)/CMakeCache.txt),,-DPHISD_BUILD_TESTS=OFF)
	cmake --build $(BUILD) -j $(JOBS) --target phisd-host phisd_plugins

run: build
	$(BUILD)/bin/phisd-host --problem allen_cahn.so --precond cholmod_shift.so

python: venv build
	$(CONFIGURE) $(WITH_VENV)
	cmake --build $(BUILD) -j $(JOBS) --target phisd_python
	echo "$(abspath $(BUILD))/python" > "$$(echo "$(VENV)"/lib/python*/site-packages)/phisd.pth"

test: configure-tests
	cmake --build $(BUILD) -j $(JOBS)
	ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure --no-tests=error $(CTEST_FLAGS)

configure-tests: venv
	@.ci/setup build test
	@.ci/setup --if-possible optional
	$(CONFIGURE) -DPHISD_BUILD_TESTS=ON $(WITH_VENV)

reproduce: venv build
	"$(VENV)/bin/python" tests/reproduce.py

bench: configure-tests
	cmake --build $(BUILD) -j $(JOBS)
	@export PYTHONPATH=$(BENCH_PATH) OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1; missed=0; \
	for name in $(BENCH); do "$(VENV)/bin/python" tests/bench/$$name.py $(ARGS) || missed=1; done; \
	exit $$missed

site: venv
	"$(VENV)/bin/mkdocs" build -f docs/site/mkdocs.yml

pictures: python
	@.ci/setup optional
	@export PHISD_BUILD=$(BUILD) PYTHONPATH=tests:tests/report:$(BUILD)/python; \
	"$(VENV)/bin/python" tests/examples/redraw.py && "$(VENV)/bin/python" tests/report/screenshot.py

venv:
	@.ci/setup python
	@cmp -s .ci/requirements.txt "$(VENV)/ready" || { \
		python3 -m venv "$(VENV)" && "$(VENV)/bin/python" -m pip install -q -r .ci/requirements.txt && \
		cp .ci/requirements.txt "$(VENV)/ready"; }

clean:
	rm -rf $(BUILD)
