// The constants that a user defines as undeclared parameters: -P a=2.
#pragma once

#include <phisd/authors/host.hpp>
#include <phisd/formula/parser.hpp>

namespace phisd::formula {

class UserConstants : public Constants {
public:
    UserConstants(const plugin::Host& host, std::span<const phisd_parameter> declared);

    /// Call it after the last formula: a constant that none uses is likely a mistyped parameter.
    void refuse_unused() const;

private:
    std::vector<std::string_view> parameters_;
};

}  // namespace phisd::formula
