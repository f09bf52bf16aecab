#include <phisd/loader/crash.hpp>

#include "cli/allocation.hpp"
#include "cli/command.hpp"

int main(int argc, char** argv) {
    phisd::host::prepare_heap();
    phisd::loader::name_crashing_plugins();
    return phisd::host::run_program({argv + 1, argv + argc});
}
