// What a plugin says of itself before it is created: its name and its parameters.
#pragma once

#include <phisd/plugin.h>

#include <cstdint>
#include <limits>
#include <vector>

namespace phisd::plugin {

/// One parameter, such as `real("xi", "0.07", "The interface width.").above(0)`.
/// A null default leaves the parameter absent unless the user gives it.
class Parameter {
public:
    Parameter(std::int32_t type, const char* name, const char* fallback, const char* help,
              const char* choices = nullptr, std::uint64_t flags = 0)
        : raw_{sizeof(phisd_parameter),
               type,
               name,
               help,
               fallback,
               -unbounded,
               unbounded,
               choices,
               flags} {}

    Parameter& at_least(double bound) {
        raw_.minimum = bound;
        return *this;
    }
    Parameter& at_most(double bound) {
        raw_.maximum = bound;
        return *this;
    }
    Parameter& above(double bound) { return at_least(bound).with(PHISD_PARAMETER_ABOVE_MINIMUM); }
    Parameter& below(double bound) { return at_most(bound).with(PHISD_PARAMETER_BELOW_MAXIMUM); }
    Parameter& required() { return with(PHISD_PARAMETER_REQUIRED); }

    operator phisd_parameter() const { return raw_; }

private:
    static constexpr double unbounded = std::numeric_limits<double>::infinity();

    Parameter& with(std::uint64_t flag) {
        raw_.flags |= flag;
        return *this;
    }

    phisd_parameter raw_;
};

inline Parameter integer(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_INTEGER, name, fallback, help};
}
inline Parameter real(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_REAL, name, fallback, help};
}
inline Parameter boolean(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_BOOLEAN, name, fallback, help};
}
inline Parameter text(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_TEXT, name, fallback, help};
}
inline Parameter integers(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_INTEGERS, name, fallback, help};
}
inline Parameter reals(const char* name, const char* fallback, const char* help) {
    return {PHISD_TYPE_REALS, name, fallback, help};
}
inline Parameter path(const char* name, const char* help) {
    return {PHISD_TYPE_PATH, name, nullptr, help};
}
/// `words` is like "one|two".
inline Parameter choice(const char* name, const char* fallback, const char* words,
                        const char* help) {
    return {PHISD_TYPE_CHOICE, name, fallback, help, words};
}
/// A path that also receives the user's start file if it ends in one of `suffixes` ("xyz|pdb").
/// See PHISD_PARAMETER_START_FILE for whole names and other files.
inline Parameter start_file(const char* name, const char* suffixes, const char* help) {
    return {PHISD_TYPE_PATH, name, nullptr, help, suffixes, PHISD_PARAMETER_START_FILE};
}

struct Description {
    const char* name = nullptr;
    const char* summary = nullptr;
    std::vector<phisd_parameter> parameters = {};
    std::uint32_t flags = 0;
};

}  // namespace phisd::plugin
