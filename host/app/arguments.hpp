// What the user asked for, by flags, keywords, an INI file or a checkpoint, as text under flat
// keys: "tol", "problem.n" (-P), "precond.alpha" (-M), "stage.1.eta", "stage.1.precond.alpha".
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace phisd::host {

struct Argument {
    std::string text;
    std::string origin;            ///< For messages: "--tol", or "run.ini, line 3: tol".
    std::filesystem::path folder;  ///< What a relative path starts from; empty for the current one.
    bool from_flag = false;        ///< Or from a keyword: given directly, and not in a file.

    [[nodiscard]] std::filesystem::path path() const;
};

/// The accessors are empty for a key that was not given. For a wrong value they throw BadInput,
/// naming the flag or the line.
struct Arguments {
    std::string command;
    std::string operand;
    std::map<std::string, Argument> values;

    [[nodiscard]] bool has(const std::string& key) const { return values.contains(key); }
    [[nodiscard]] bool flag(const std::string& key) const;
    [[nodiscard]] std::optional<std::string> text(const std::string& key) const;
    [[nodiscard]] std::optional<std::filesystem::path> path(const std::string& key) const;
    [[nodiscard]] std::optional<std::int64_t> integer(
        const std::string& key, std::int64_t least = 0,
        std::int64_t most = std::numeric_limits<std::int64_t>::max()) const;
    [[nodiscard]] std::optional<std::uint64_t> seed() const;
    /// A finite number.
    [[nodiscard]] std::optional<double> real(const std::string& key) const;
    [[nodiscard]] std::optional<double> positive(const std::string& key) const;
    /// The value's place among `words`.
    [[nodiscard]] std::optional<std::size_t> choice(const std::string& key,
                                                    const std::vector<std::string>& words) const;

    /// The texts under `section`, such as "problem", by their keys within it.
    [[nodiscard]] std::map<std::string, std::string> parameters(const std::string& section) const;
    void erase_parameters(const std::string& section);

    /// "stage.1", "stage.2" and so on, as far as they exist.
    [[nodiscard]] std::vector<std::string> stages() const;

    /// Throws BadInput: "<origin> must be <expectation>, not '<text>'".
    [[noreturn]] void refuse(const std::string& key, const std::string& expectation) const;
};

}  // namespace phisd::host
