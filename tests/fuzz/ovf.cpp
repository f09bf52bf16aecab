// A libFuzzer target for the OVF reader: any bytes give either one line of BadInput, or a field
// that survives being written and read again.
#include "problems/spins/ovf.hpp"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    using namespace phisd::spins;
    VectorField field;
    try {
        field = parse_ovf({data, size}, "input");
    } catch (const phisd::plugin::BadInput& error) {
        if (std::string_view(error.what()).find('\n') != std::string::npos) {
            std::abort();
        }
        return 0;
    }
    const VectorField again = parse_ovf(format_ovf(field), "output");
    if (again.nodes != field.nodes || again.values != field.values) {
        std::abort();
    }
    return 0;
}
