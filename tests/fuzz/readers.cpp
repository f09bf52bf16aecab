// A libFuzzer target for the readers of .npy, text and INI files: any bytes give either BadInput or
// finite values that fill their shape.
#include <phisd/core/status.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>

#include "files/array.hpp"
#include "files/ini.hpp"

namespace {

void require_whole(const phisd::host::Array& array) {
    const auto count =
        std::accumulate(array.shape.begin(), array.shape.end(), phisd::Index{1}, std::multiplies());
    const bool finite = std::all_of(array.values.begin(), array.values.end(),
                                    [](double value) { return std::isfinite(value); });
    if (count == 0 || count != std::ssize(array.values) || !finite) {
        std::abort();
    }
}

void allow_refusal(const std::function<void()>& read) {
    try {
        read();
    } catch (const phisd::BadInput& error) {
        if (std::string_view(error.what()).find('\n') != std::string::npos) {
            std::abort();
        }
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace phisd::host;
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    if (bytes.starts_with("\x93NUMPY")) {
        allow_refusal([&] { require_whole(parse_npy(bytes, "input")); });
    } else {
        const phisd::Grid field{.axes = {{.points = 2}}, .names = {"u", "v"}};
        const auto columns = static_cast<phisd::Index>(1 + size % 3);
        for (const Expected expected : {Expected{.values = 4}, Expected{.columns = columns},
                                        Expected{.values = 4, .grid = &field}}) {
            allow_refusal([&] { require_whole(parse_table(bytes, "input", expected)); });
        }
        is_literal(bytes);
        allow_refusal([&] { parse_ini(bytes, "input"); });
    }
    return 0;
}
