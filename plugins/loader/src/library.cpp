#include "library.hpp"

#include <phisd/core/status.hpp>

#include "active_call.hpp"

#define BOOST_DLL_USE_STD_FS
#include <dlfcn.h>
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>

namespace phisd::loader {

namespace {

/// Boost wraps the system's reason, which starts with the file's name, in words of its own.
std::string system_reason(std::string text, const std::string& file) {
    const std::string opening = "(dlerror system message: ";
    if (const auto start = text.find(opening); start != std::string::npos) {
        text.erase(0, start + opening.size());
        text.resize(std::min(text.size(), text.rfind(')')));
    }
    return text.starts_with(file + ": ") ? text.substr(file.size() + 2) : text;
}

}  // namespace

const phisd_plugin* open_library(const std::filesystem::path& file) {
    namespace dll = boost::dll;
    constexpr const char* entry_point = "phisd_plugin_entry";
    const std::string label = "plugin " + file.string();

    dll::shared_library library;
    try {
        const ActiveCall active(label.c_str(), "loading");
        library.load(file, dll::load_mode::rtld_now | dll::load_mode::rtld_local |
                               static_cast<dll::load_mode::type>(RTLD_NODELETE));
    } catch (const std::system_error& error) {
        throw BadInput(file.string() + " cannot be loaded as a plugin: " +
                       system_reason(error.what(), file.string()));
    }
    if (!library.has(entry_point)) {
        throw BadInput(file.string() + " is not a phisd plugin: it does not export " + entry_point);
    }
    const ActiveCall active(label.c_str(), entry_point);
    return library.get<const phisd_plugin*()>(entry_point)();
}

std::filesystem::path program_file() {
    std::error_code ignored;
    return boost::dll::program_location(ignored);
}

}  // namespace phisd::loader
