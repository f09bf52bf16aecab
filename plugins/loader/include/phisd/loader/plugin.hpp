// Turns a shared library into a Problem or a Metric.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

#include <filesystem>
#include <functional>
#include <map>
#include <memory>

struct phisd_plugin;

namespace phisd::loader {

enum class Kind { problem, metric };

enum class Type { integer, real, boolean, text, choice, integers, reals, path };

struct Parameter {
    std::string name;
    std::string help;
    Type type = Type::text;
    std::optional<std::string> default_text;
    std::optional<double> minimum;
    std::optional<double> maximum;
    bool above_minimum = false;
    bool below_maximum = false;
    std::vector<std::string> choices;  ///< For a start file, its suffixes and names.
    bool required = false;
    bool start_file = false;

    /// The type and range in words, such as "an integer from 1 to 3".
    [[nodiscard]] std::string expectation() const;
};

struct Descriptor {
    std::string name;
    std::string summary;
    Kind kind = Kind::problem;
    std::uint32_t abi_version = 0;
    bool open_parameters = false;
    bool distributed = false;
    std::vector<Parameter> parameters;

    /// The parameter that takes a start file with this one's suffix or name, or null.
    [[nodiscard]] const Parameter* start_parameter(const std::filesystem::path& file) const;
    /// The parameter that takes any start file which the host cannot read, or null.
    [[nodiscard]] const Parameter* fallback_start_parameter() const;
};

/// Parameters as the user typed them.
using Settings = std::map<std::string, std::string>;

/// What the caller lends to an instance.
struct Environment {
    std::shared_ptr<ThreadPool> pool;  ///< Null: one thread. A metric uses its problem's instead.
    std::function<void(const std::string& plugin, const std::string& text)> notice;
    std::optional<std::int64_t> communicator;  ///< Offered to plugins as PHISD_MPI.
    /// Offered as PHISD_DEFAULTS.
    std::function<void(const std::string& name, const std::string& text)> replace_default;
};

/// A loaded library. It is cheap to copy, and is never unloaded, since it may have started threads.
class Plugin {
public:
    /// Throws BadInput if the file is missing, is no plugin or is too new.
    explicit Plugin(const std::filesystem::path& file);

    [[nodiscard]] const std::filesystem::path& file() const { return file_; }
    [[nodiscard]] const Descriptor& descriptor() const { return descriptor_; }

    /// Checks the settings and returns them with the defaults added and paths made absolute.
    /// Throws BadInput, suggesting the nearest name for an unknown one.
    [[nodiscard]] Settings complete(const Settings& given) const;

    // Both check the kind and the settings (those that the user gave), and throw BadInput or
    // PluginError. They may be called from several threads.
    [[nodiscard]] std::unique_ptr<Problem> make_problem(const Settings& given = {},
                                                        const Environment& environment = {}) const;
    /// `problem`, which need not come from a plugin, must outlive the metric.
    [[nodiscard]] std::unique_ptr<Metric> make_metric(Problem& problem, const Settings& given = {},
                                                      const Environment& environment = {}) const;

private:
    std::filesystem::path file_;
    const phisd_plugin* entry_ = nullptr;
    Descriptor descriptor_;
};

// Each of these two is empty unless the problem is a plugin's that has the table.

/// See PHISD_INPUT_FORMAT.
std::optional<StateFile> input_format_file(Problem& problem, In x);
/// The last `most` states of a file; see PHISD_STATE_READER. Throws BadInput.
std::optional<Columns> read_states(Problem& problem, const std::filesystem::path& file, Index most);

}  // namespace phisd::loader
