#include "instance.hpp"

#include <fmt/format.h>

#include <cstring>

namespace phisd::loader {

Instance::Instance(const phisd_plugin& entry, std::unique_ptr<Host> host)
    : entry_(&entry), host_(std::move(host)) {
    const phisd_status status = enter("create", [&] { return entry.create(host_->raw(), &self_); });
    try {
        host_->conclude("create", status);
    } catch (...) {
        if (status == PHISD_OK) {  // It ignored a question that failed, and so it exists.
            destroy();
        }
        throw;
    }
}

Instance::~Instance() { destroy(); }

void Instance::destroy() noexcept {
    const ActiveCall active(host_->label().c_str(), "destroy");
    entry_->destroy(self_);
}

void Instance::fault(const char* call, const std::string& what) const {
    throw PluginError(fmt::format("{}: {} gave {}", host_->label(), call, what));
}

const void* Instance::checked_table(const char* name, Functions functions) {
    const void* found = enter("extension", [&] { return entry_->extension(self_, name, 1); });
    if (found == nullptr) {
        return nullptr;
    }
    // Every table is a size, then pointers to functions.
    using Function = void (*)();
    const ActiveCall active = reading("the table from extension");
    std::size_t offset = offsetof(phisd_problem, unknowns);
    const std::size_t needed = offset + functions.size() * sizeof(Function);
    if (const std::uint32_t size = *static_cast<const std::uint32_t*>(found); size < needed) {
        fault("extension",
              fmt::format("a table {} of {} bytes, short of {}: set its size with sizeof", name,
                          size, needed));
    }
    for (const char* function_name : functions) {
        Function function = nullptr;
        std::memcpy(&function, static_cast<const char*>(found) + offset, sizeof function);
        if (function == nullptr && function_name != nullptr) {
            fault("extension",
                  fmt::format("a table {} whose function {} is null", name, function_name));
        }
        offset += sizeof function;
    }
    return found;
}

}  // namespace phisd::loader
