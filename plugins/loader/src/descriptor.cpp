#include "descriptor.hpp"

#include "active_call.hpp"
#include "parameters.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace phisd::loader {

namespace {

// The ends of the structs in version 1. Whatever is added later may be missing from a plugin.
constexpr std::size_t first_plugin_size = offsetof(phisd_plugin, extension) + sizeof(void*);
constexpr std::size_t first_parameter_size =
    offsetof(phisd_parameter, flags) + sizeof(std::uint64_t);

static_assert(static_cast<int>(Type::path) == PHISD_TYPE_PATH - PHISD_TYPE_INTEGER);

class DescriptorReader {
public:
    explicit DescriptorReader(const std::filesystem::path& file) : file_(file.string()) {}

    [[nodiscard]] Descriptor read(const phisd_plugin* raw) const {
        const std::string plugin = "plugin " + file_;
        const ActiveCall active(plugin.c_str(), "the descriptor from phisd_plugin_entry");
        check_shape(raw);
        Descriptor descriptor{
            .name = raw->name,
            .summary = raw->summary != nullptr ? raw->summary : "",
            .kind = raw->kind == PHISD_KIND_PROBLEM ? Kind::problem : Kind::metric,
            .abi_version = raw->abi_version,
            .open_parameters = (raw->flags & PHISD_PLUGIN_OPEN_PARAMETERS) != 0,
            .distributed = (raw->flags & PHISD_PLUGIN_DISTRIBUTED) != 0};
        for (Index i = 0; i < raw->parameter_count; ++i) {
            Parameter parameter = read_parameter(*raw, i);
            if (std::ranges::count(descriptor.parameters, parameter.name, &Parameter::name) > 0) {
                fault(fmt::format("two parameters called '{}'", parameter.name));
            }
            descriptor.parameters.push_back(std::move(parameter));
        }
        return descriptor;
    }

private:
    [[noreturn]] void fault(const std::string& what) const {
        throw PluginError(fmt::format("plugin {}: phisd_plugin_entry gave {}", file_, what));
    }

    void check_shape(const phisd_plugin* raw) const {
        if (raw == nullptr) {
            fault("a null descriptor");
        }
        if (raw->size >= offsetof(phisd_plugin, kind) && raw->abi_version > PHISD_ABI_VERSION) {
            throw BadInput(fmt::format(
                "{} was built for ABI version {}, and this host has version {}: upgrade phisd, or "
                "rebuild the plugin with this version's header",
                file_, raw->abi_version, PHISD_ABI_VERSION));
        }
        if (raw->size < first_plugin_size) {
            fault(
                fmt::format("a descriptor of {} bytes, short of {}: set its size to "
                            "sizeof(phisd_plugin)",
                            raw->size, first_plugin_size));
        }
        if (raw->abi_version == 0) {
            fault("a descriptor with ABI version 0: set it to PHISD_ABI_VERSION");
        }
        if (raw->kind != PHISD_KIND_PROBLEM && raw->kind != PHISD_KIND_METRIC) {
            fault(fmt::format("kind {}, which is neither a problem nor a metric", raw->kind));
        }
        if (raw->name == nullptr || *raw->name == '\0') {
            fault("a descriptor without a name");
        }
        for (const auto& [name, is_null] : {std::pair{"create", raw->create == nullptr},
                                            std::pair{"destroy", raw->destroy == nullptr},
                                            std::pair{"extension", raw->extension == nullptr}}) {
            if (is_null) {
                fault(fmt::format("a descriptor whose function {} is null", name));
            }
        }
        if (raw->parameter_count < 0 || (raw->parameter_count > 0 && raw->parameters == nullptr)) {
            fault(
                fmt::format("a parameter_count of {} without such an array", raw->parameter_count));
        }
    }

    [[nodiscard]] phisd_parameter entry(const phisd_plugin& plugin, Index position) const {
        const std::size_t stride = plugin.parameters->size;
        phisd_parameter raw{};
        if (stride >= first_parameter_size) {
            std::memcpy(&raw, reinterpret_cast<const char*>(plugin.parameters) + position * stride,
                        std::min(stride, sizeof raw));
        }
        if (raw.size != stride || stride < first_parameter_size) {
            fault(
                fmt::format("parameter {} the wrong size: set it to sizeof(phisd_parameter), and "
                            "check parameter_count",
                            position));
        }
        if (raw.name == nullptr || *raw.name == '\0') {
            fault(fmt::format("parameter {} no name", position));
        }
        if (raw.type < PHISD_TYPE_INTEGER || raw.type > PHISD_TYPE_PATH) {
            fault(fmt::format("parameter '{}' the unknown type {}", raw.name, raw.type));
        }
        if (!(raw.minimum <= raw.maximum)) {
            fault(fmt::format(
                "parameter '{}' a minimum of {} and a maximum of {}; INFINITY is no limit",
                raw.name, raw.minimum, raw.maximum));
        }
        if (raw.type == PHISD_TYPE_CHOICE && raw.choices == nullptr) {
            fault(fmt::format("parameter '{}' no choices", raw.name));
        }
        return raw;
    }

    [[nodiscard]] Parameter read_parameter(const phisd_plugin& plugin, Index position) const {
        const phisd_parameter raw = entry(plugin, position);
        const auto bound = [&](double value) {
            return raw.minimum != raw.maximum && std::isfinite(value) ? std::optional(value)
                                                                      : std::nullopt;
        };
        Parameter parameter{.name = raw.name,
                            .help = raw.help != nullptr ? raw.help : "",
                            .type = static_cast<Type>(raw.type - PHISD_TYPE_INTEGER),
                            .minimum = bound(raw.minimum),
                            .maximum = bound(raw.maximum),
                            .above_minimum = (raw.flags & PHISD_PARAMETER_ABOVE_MINIMUM) != 0,
                            .below_maximum = (raw.flags & PHISD_PARAMETER_BELOW_MAXIMUM) != 0,
                            .required = (raw.flags & PHISD_PARAMETER_REQUIRED) != 0,
                            .start_file = (raw.flags & PHISD_PARAMETER_START_FILE) != 0};
        if (raw.choices != nullptr) {
            const std::vector<std::string_view> choices = split(raw.choices, '|');
            parameter.choices.assign(choices.begin(), choices.end());
        }
        if (raw.default_text != nullptr) {
            parameter.default_text = raw.default_text;
            if (!parse_value(parameter, raw.default_text)) {
                fault(fmt::format("parameter '{}' the default {}, which is not {}", raw.name,
                                  in_quotes(raw.default_text), parameter.expectation()));
            }
        }
        return parameter;
    }

    std::string file_;
};

template <class Predicate>
const Parameter* find_start_parameter(const std::vector<Parameter>& parameters,
                                      const Predicate& is_choice) {
    const auto found = std::ranges::find_if(parameters, [&](const Parameter& parameter) {
        return parameter.start_file && std::ranges::any_of(parameter.choices, is_choice);
    });
    return found != parameters.end() ? &*found : nullptr;
}

}  // namespace

Descriptor read_descriptor(const phisd_plugin* entry, const std::filesystem::path& file) {
    return DescriptorReader(file).read(entry);
}

const Parameter* Descriptor::start_parameter(const std::filesystem::path& file) const {
    const std::string suffix = lower_case(file.extension().string());
    const std::string whole = '/' + lower_case(file.filename().string());
    return find_start_parameter(parameters, [&](const std::string& choice) {
        return suffix == choice || suffix == '.' + choice || whole == choice;
    });
}

const Parameter* Descriptor::fallback_start_parameter() const {
    return find_start_parameter(parameters,
                                [](const std::string& choice) { return choice == "*"; });
}

std::string label(const Descriptor& descriptor) {
    return (descriptor.kind == Kind::problem ? "problem " : "metric ") + descriptor.name;
}

}  // namespace phisd::loader
