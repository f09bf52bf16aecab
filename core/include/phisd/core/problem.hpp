// An energy, as the drivers see it.
#pragma once

#include <phisd/core/geometry.hpp>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

namespace phisd {

/// What is fixed for a problem's lifetime.
struct Traits {
    std::string name = "problem";  ///< For messages.
    Index size = 0;                ///< Unknowns that this process holds.
    Index index = 1;               ///< The Morse index usually sought.
    Index block_size = 0;
    double residual_weight = 1;
    double length = 0;  ///< A large change in one unknown; 0 if unknown.
    bool costly_gradient = false;

    bool has_energy = false;
    bool has_start = false;
    bool has_hessian_product = false;
    bool has_sparse_hessian = false;
    bool has_stiffness = false;
    bool has_distance = false;
    bool has_atoms = false;
    bool has_state_file = false;

    Index most_zero_modes = 0;
    Index constraints = 0;  ///< The first zero modes, which are forbidden directions.
    std::optional<Grid> grid;
    Partition partition;                       ///< `total` may be left at 0 in one process.
    std::shared_ptr<const Geometry> geometry;  ///< Null is flat.

    /// The system is dx/dt = -g(x) for a g that need be no gradient. It has no energy, and its
    /// "Hessian" is the Jacobian of g, which need not be symmetric.
    bool non_gradient = false;

    /// The gradient is approximate, as one from differences of the energy is. Its error may be too
    /// smooth or too small to be measured as noise, and still exceed rounding.
    bool has_gradient_error = false;
};

enum class Evaluation { ok, outside_domain, not_finite };

/// A subclass overrides `compute_gradient` and whatever its traits promise, and throws `Error` on
/// failure. The public functions count and time the calls, check what comes back and fill gaps.
class Problem : public VectorLayout {
public:
    struct Usage {
        Index gradients = 0;
        Index hessian_products = 0;
        double seconds = 0;
    };

    /// `pool` serves the driver's vector work on this problem; null means one thread.
    explicit Problem(Traits traits, std::shared_ptr<ThreadPool> pool = nullptr);
    Problem(const Problem&) = delete;
    Problem& operator=(const Problem&) = delete;

    [[nodiscard]] const Traits& traits() const { return traits_; }
    [[nodiscard]] const Usage& usage() const { return usage_; }
    /// With the inner product of its geometry.
    [[nodiscard]] Space space();

    /// The answer is the same on every rank.
    [[nodiscard]] Evaluation gradient(In x, Out g);

    /// Empty if the problem has no energy, or no finite one at x.
    [[nodiscard]] std::optional<double> energy(In x);

    /// Copies the point of the products that follow.
    void linearize(In x);

    /// By the problem's own product, else its sparse Hessian, else differences of the gradient.
    void hessian_product(ConstBlock v, Block out);

    /// The same in two halves, for a caller whose next sums would show NaN or infinity anyway.
    void untested_product(ConstBlock v, Block out);
    void test_product(ConstBlock v, ConstBlock out);

    /// By central differences, whatever else the problem has.
    void difference_products(ConstBlock v, Block out);

    /// Whether products come from differences.
    [[nodiscard]] bool differenced() const {
        return !traits_.has_hessian_product && !traits_.has_sparse_hessian;
    }

    /// Needs `has_sparse_hessian`. Valid until the next call of this or of `hessian_product`.
    [[nodiscard]] SparseView sparse_hessian(In x);

    /// A large change in one unknown: `traits().length`, or else judged from a search's start.
    /// Difference steps and the first trust radius are fractions of it.
    [[nodiscard]] double length() const { return length_; }
    void set_length(double length) { length_ = length; }

    /// The most that a central difference moves any unknown, in units of the length. At the usual
    /// one the truncation error is near 1e-8. A search lengthens it if the gradient is noisy.
    static constexpr double usual_difference_step = 1e-4;
    [[nodiscard]] double difference_step() const { return difference_step_; }
    void set_difference_step(double step) { difference_step_ = step; }

    /// Called before each gradient and each block of exact products. It may throw.
    using Watcher = std::function<void(bool gradient)>;
    /// Returns the one that it replaces.
    Watcher watch(Watcher watcher) { return std::exchange(watcher_, std::move(watcher)); }

    // The functions below throw std::logic_error unless the traits promise them.
    virtual void start(std::uint64_t seed, Out x);
    virtual SparseView stiffness(In x);
    virtual Atoms atoms(In x);
    virtual StateFile state_file(In x);
    /// With `Grid::has_symbol`: what the Hessian has beyond the grid's stiffness operator, for
    /// waves of one component with these wave numbers.
    virtual void symbol(Index component, In wave_numbers, Out values);

    /// Writes up to `most_zero_modes` vectors and returns their number.
    virtual Index zero_modes(In x, Block modes);

    /// The norm of a - b, or with `has_distance` the least one over the problem's symmetries.
    virtual double distance(In a, In b);

    /// With `Traits::has_gradient_error`: an estimate of the gradient's error at x, entry by entry.
    virtual void gradient_error(In /*x*/, Out error) { std::ranges::fill(error, 0.0); }

    /// The same continuous problem on a grid of about that many points along each axis, or null.
    virtual std::unique_ptr<Problem> on_grid(std::span<const Index> /*points*/) { return nullptr; }

    /// The generators of a finite group of isometries that leave the energy unchanged. Each is
    /// linear, or linear but for a shift.
    virtual Index symmetry_generators() { return 0; }
    virtual void apply_symmetry(Index generator, In x, Out image);

protected:
    /// Returns false if x is outside the domain.
    virtual bool compute_gradient(In x, Out g) = 0;
    /// NaN if x is outside the domain.
    virtual double compute_energy(In x);
    virtual void prepare_products(In x);
    virtual void compute_products(In x, ConstBlock v, Block out);
    virtual SparseView compute_sparse_hessian(In x);

private:
    void exact_products(ConstBlock v, Block out);
    void difference_product(In v, Out out);

    Traits traits_;
    Usage usage_;
    double length_;
    double difference_step_ = usual_difference_step;
    Watcher watcher_;
    Vector point_;
    std::optional<SparseView> hessian_at_point_;
    Vector shifted_point_;
    Vector shifted_gradient_;
};

}  // namespace phisd
