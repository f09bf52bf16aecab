// A libFuzzer target for the readers of atoms: any bytes give either one line of BadInput, or
// frames that survive being written and read again.
#include "problems/atoms/files/frame.hpp"

#include <phisd/authors/types.hpp>

#include <cstdlib>
#include <sstream>

namespace {

using phisd::atoms::Frame;

Frame last_frame(const std::string& bytes, const std::string& name) {
    std::istringstream stream(bytes);
    Frame last;
    phisd::atoms::read_frames(stream, name, [&](Frame frame) { last = std::move(frame); });
    return last;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    constexpr std::array names{"input", "a.xyz", "POSCAR", "a.con"};
    Frame frame;
    try {
        frame = last_frame({data, size}, names[size % names.size()]);
    } catch (const phisd::plugin::BadInput& error) {
        if (std::string_view(error.what()).find('\n') != std::string::npos) {
            std::abort();
        }
        return 0;
    }
    const auto& first = frame.structure;
    const auto again = last_frame(format_xyz(first, 0), "a.xyz").structure;
    const auto same_place = [](auto p, auto q) { return norm(p - q) == 0; };
    if (again.held != first.held || again.cell != first.cell || again.periodic != first.periodic ||
        !std::ranges::equal(again.positions, first.positions, same_place)) {
        std::abort();
    }
    if (frame.source && frame.source->filled(first).empty()) {
        std::abort();
    }
    return 0;
}
