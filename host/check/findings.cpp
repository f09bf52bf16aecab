#include "check/findings.hpp"

#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd::check {

double Mismatch::severity() const {
    if (value == expected) {
        return 0;
    }
    const double ratio = std::abs(value - expected) / tolerance;
    return std::isnan(ratio) ? std::numeric_limits<double>::infinity() : ratio;
}

void Mismatch::keep_worse(const Mismatch& other) {
    if (other.severity() > severity()) {
        *this = other;
    }
}

Finding passed(std::string message) { return {Verdict::passed, std::move(message)}; }
Finding skipped(std::string message) { return {Verdict::skipped, std::move(message)}; }
Finding failed(std::string message, std::vector<Index> entry) {
    return {Verdict::failed, std::move(message), std::move(entry)};
}

Finding judged(const Mismatch& worst, std::vector<Index> entry, const std::string& value,
               const std::string& expected) {
    const double error = std::abs(worst.value - worst.expected);
    const std::string figures = fmt::format("error {:.2g}, allowed {:.2g}", error, worst.tolerance);
    if (!worst.fails()) {
        return {Verdict::passed, error == 0 ? "exact" : figures, {}, worst};
    }
    std::string place;
    if (!entry.empty()) {
        place = entry.size() == 1 ? fmt::format("entry {}: ", entry[0])
                                  : fmt::format("entry ({}, {}): ", entry[0], entry[1]);
    }
    return {Verdict::failed,
            fmt::format("{}{} gives {:.9g}, but {} gives {:.9g} ({})", place, value, worst.value,
                        expected, worst.expected, figures),
            std::move(entry), worst};
}

void Findings::run(std::string name, const std::function<Finding()>& check) {
    try {
        all_.push_back(check());
    } catch (const PluginError& error) {
        all_.push_back(failed(error.what()));
    }
    all_.back().name = std::move(name);
}

Index Findings::count(Verdict verdict) const {
    return std::ranges::count(all_, verdict, &Finding::verdict);
}

Finding check_written(const std::string& call, Index length,
                      const std::function<Index(Out)>& write) {
    // Finite, to be told from a NaN that was computed; huge, to survive being added to.
    constexpr double mark = -7.7e277;
    // What lies behind is small, so that adding to it shows.
    constexpr double fence = 7.7e-277;
    constexpr Index fence_length = 16;
    Vector buffer(length, mark);
    buffer.resize(length + fence_length, fence);
    const Index written = write(Out(buffer).first(length));
    for (Index i = 0; i < written; ++i) {
        if (buffer[i] == mark) {
            return failed(fmt::format("{} leaves entry {} unwritten, or adds to it", call, i), {i});
        }
        if (!std::isfinite(buffer[i])) {
            return failed(fmt::format("{} gives {} in entry {}", call, buffer[i], i), {i});
        }
    }
    for (Index i = length; i < std::ssize(buffer); ++i) {
        if (buffer[i] != fence) {
            return failed(fmt::format("{} writes entry {} of an output of {}", call, i, length),
                          {i});
        }
    }
    return passed("every entry is written, and no more");
}

}  // namespace phisd::check
