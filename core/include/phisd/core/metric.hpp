// A symmetric positive definite M, as the drivers see it.
#pragma once

#include <phisd/core/block.hpp>
#include <phisd/core/status.hpp>

#include <memory>
#include <optional>

namespace phisd {

class Problem;

/// When the metric is rebuilt: not after the start, at every step, or when its age has cost as
/// much work as a rebuild.
enum class Refresh { never, always, automatic };

/// What a driver can tell a metric that it builds.
struct UpdateContext {
    /// Rough values for eigenvalues 1 and `index` + 1 of the Hessian.
    struct Estimates {
        double lowest = 0;
        double guard = 0;
    };
    Index index = 1;
    std::optional<Estimates> estimates;
};

/// A subclass overrides `build` and `compute_solve`, and throws `Error` on failure. The public
/// functions count and time the calls and check what comes back.
class Metric {
public:
    struct Usage {
        Index solves = 0;
        Index builds = 0;
        double seconds = 0;  ///< Includes what the problem spent answering the metric.
    };

    explicit Metric(std::string name) : name_(std::move(name)) {}
    virtual ~Metric() = default;
    Metric(const Metric&) = delete;
    Metric& operator=(const Metric&) = delete;

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const Usage& usage() const { return usage_; }

    /// Builds M at x. It may move the problem's point of linearization.
    void update(In x, const UpdateContext& context);
    /// out = inverse(M) b.
    void solve(ConstBlock b, Block out);
    /// The same in two halves, for a caller whose next sums would show NaN or infinity anyway.
    void untested_solve(ConstBlock b, Block out);
    void test_solve(ConstBlock b, ConstBlock out) const;
    /// out = M v. Needs `has_apply`.
    void apply(ConstBlock v, Block out);

    [[nodiscard]] virtual bool has_apply() const { return false; }

    /// How many solves cost as much as another update; infinity if that would change nothing.
    virtual double update_cost() { return typical_update_cost; }

    /// What the metric remembers from earlier updates.
    virtual Vector save() { return {}; }
    /// Follows an update at the point of the last one before `save`. Empty means: forget.
    virtual void restore(In /*memory*/) {}

    /// A metric of the same kind for a problem from `Problem::on_grid`, which outlives it; or null.
    virtual std::unique_ptr<Metric> for_problem(Problem& /*problem*/) { return nullptr; }

protected:
    /// About the ratio of a sparse factorisation to a solve on a 2D grid.
    static constexpr double typical_update_cost = 30;

    virtual void build(In x, const UpdateContext& context) = 0;
    virtual void compute_solve(ConstBlock b, Block out) = 0;
    virtual void compute_apply(ConstBlock v, Block out);

private:
    std::string name_;
    Usage usage_;
};

}  // namespace phisd
