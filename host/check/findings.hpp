// What the checks find.
#pragma once

#include <phisd/core/block.hpp>

#include <functional>
#include <optional>
#include <string>

namespace phisd::check {

enum class Verdict { passed, failed, skipped };

/// Two values that should agree, at one entry of a vector.
struct Mismatch {
    Index entry = 0;
    double value = 0;
    double expected = 0;
    double tolerance = 0;

    /// The error in units of the tolerance; infinite for NaN.
    [[nodiscard]] double severity() const;
    [[nodiscard]] bool fails() const { return severity() > 1; }
    void keep_worse(const Mismatch& other);
};

struct Finding {
    Verdict verdict = Verdict::passed;
    std::string message;
    std::vector<Index> entry;  ///< The worst one of a failure: an index, or row and column.
    std::optional<Mismatch> worst;
    std::string name;
};

Finding passed(std::string message);
Finding skipped(std::string message);
Finding failed(std::string message, std::vector<Index> entry = {});

/// Passes or fails by the mismatch. `value` and `expected` say where the two numbers came from.
Finding judged(const Mismatch& worst, std::vector<Index> entry, const std::string& value,
               const std::string& expected);

class Findings {
public:
    /// A PluginError fails this check alone, so that the others still have their say.
    void run(std::string name, const std::function<Finding()>& check);

    [[nodiscard]] const std::vector<Finding>& all() const { return all_; }
    [[nodiscard]] Index count(Verdict verdict) const;

private:
    std::vector<Finding> all_;
};

/// Calls `write` on `length` marked numbers, with more marks behind them. Fails unless it replaces
/// just the former. It returns how many numbers it says that it wrote.
Finding check_written(const std::string& call, Index length,
                      const std::function<Index(Out)>& write);

}  // namespace phisd::check
