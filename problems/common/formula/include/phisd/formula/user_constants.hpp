// The constants that a user defines as undeclared parameters: -P a=2.
#pragma once

#include <phisd/authors/host.hpp>
#include <phisd/formula/parser.hpp>

namespace phisd::formula {

class UserConstants : public Context {
public:
    UserConstants(const plugin::Host& host, std::span<const phisd_parameter> declared);

    /// Call it after the last formula: a constant that none uses is likely a mistyped parameter.
    void refuse_unused() const;

private:
    Names parameters_;
};

}  // namespace phisd::formula
