#include <phisd/plugin.hpp>

#include "common/defaults.hpp"

namespace phisd::metrics {

/// M = mu_rest I + sum (mu_i - mu_rest) v_i v_i', where the frame v_i follows the k lowest
/// eigenvectors of H with some inertia.
class SubspaceInertial {
public:
    explicit SubspaceInertial(const Host& host)
        : problem_(host),
          n_(problem_.size()),
          inertia_(host.real("alpha")),
          share_(host.real("a")),
          given_eps_(host.optional_real("eps")) {}

    void update(In x) {
        Vector values(std::min(problem_.index() + 1, n_));
        Vector vectors(values.size() * n_);
        problem_.eigenpairs(x, given_eps_ ? exact_tolerance : rough_tolerance, values, vectors);
        // Zero modes may leave fewer pairs than were asked for; the host then gives zero vectors.
        for (Index i = std::ssize(values) - 1; i > 0; --i) {
            if (const In v = column(In(vectors), n_, i); dot(v, v) == 0) {
                values.pop_back();
            }
        }
        const Index k = std::min(problem_.index(), std::ssize(values));
        vectors.resize(k * n_);
        if (!remembers_ || frame_.size() != vectors.size() || !blend(vectors)) {
            frame_ = std::move(vectors);
        }
        remembers_ = true;
        set_weights(k, values);
    }

    void solve(In b, Out y) const {
        weigh(b, y, [](double weight) { return 1 / weight; });
    }
    void apply(In v, Out mv) const {
        weigh(v, mv, [](double weight) { return weight; });
    }

    [[nodiscard]] double update_cost() const { return eigenpairs_cost(n_, std::ssize(weights_)); }

    /// The weights, then the frame.
    [[nodiscard]] Vector save() const {
        Vector memory = weights_;
        memory.insert(memory.end(), frame_.begin(), frame_.end());
        return memory;
    }

    void restore(In memory) {
        remembers_ = !memory.empty();
        if (!remembers_) {
            return;
        }
        if ((std::ssize(memory) - 1) % (n_ + 1) != 0) {
            throw BadInput("the saved frame belongs to a problem of another size");
        }
        const auto frame = memory.begin() + 1 + std::ssize(memory) / (n_ + 1);
        weights_.assign(memory.begin(), frame);
        frame_.assign(frame, memory.end());
    }

private:
    /// Under the default eps, which is a tenth of an eigenvalue, more digits would be lost.
    static constexpr double rough_tolerance = 1e-2;

    /// A blended vector that shrinks to this length lay in the span of the others.
    static constexpr double least_length = 1e-4;

    /// Moves the frame towards the eigenvectors. False if it collapses, as when two of them swap.
    bool blend(In eigenvectors) {
        for (Index i = 0; i < std::ssize(frame_) / n_; ++i) {
            const Out v = column(Out(frame_), n_, i);
            const In target = column(eigenvectors, n_, i);
            const double pull = std::copysign(1 - inertia_, dot(v, target));
            std::ranges::transform(v, target, v.begin(), [&](double old, double aim) {
                return inertia_ * old + pull * aim;
            });
            for (Index j = 0; j < 2 * i; ++j) {  // Gram and Schmidt's process, twice.
                const In earlier = column(In(frame_), n_, j % i);
                add_multiple(-dot(earlier, v), earlier, v);
            }
            const double length = std::sqrt(dot(v, v));
            if (!(length > least_length)) {
                return false;
            }
            std::ranges::transform(v, v.begin(), [=](double entry) { return entry / length; });
        }
        return true;
    }

    /// With no eigenvalue beyond the frame, the last one stands in for it.
    void set_weights(Index k, In values) {
        const double largest = std::max(std::abs(values.front()), std::abs(values.back()));
        const ProblemView::Estimates found{values.front(), values.back()};
        const double eps = given_eps_.value_or(default_margin(found, largest, n_));
        weights_.clear();
        for (const double value : values.first(k)) {
            weights_.push_back(share_ * std::abs(value) + eps);
        }
        weights_.push_back((1 - share_) * std::abs(values.back()) + eps);
        const auto [least, greatest] = std::ranges::minmax(weights_);
        if (!(least > rounding_level * greatest)) {
            refuse_singular("M", "eps");
        }
    }

    template <class Factor>
    void weigh(In in, Out out, const Factor& factor) const {
        const double rest = factor(weights_.back());
        std::ranges::transform(in, out.begin(), [=](double entry) { return rest * entry; });
        for (Index i = 0; i < std::ssize(frame_) / n_; ++i) {
            const In v = column(In(frame_), n_, i);
            add_multiple((factor(weights_[i]) - rest) * dot(v, in), v, out);
        }
    }

    ProblemView problem_;
    Index n_;
    double inertia_;
    double share_;
    std::optional<double> given_eps_;
    bool remembers_ = false;  ///< Whether the next update blends with this frame.
    Vector frame_;
    Vector weights_;  ///< mu_1 to mu_k, then mu_rest.
};

}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(
    phisd::metrics::SubspaceInertial, .name = "subspace_inertial",
    .summary = "M weighs a frame that follows the unstable modes with inertia, and the rest alike.",
    .parameters = {
        real("alpha", "0.5", "The share of the old frame in the new one.").at_least(0).below(1),
        real("a", "0.49", "mu_i = a |lambda_i| + eps and mu_rest = (1 - a) |lambda_{k+1}| + eps.")
            .at_least(0)
            .at_most(1),
        phisd::metrics::eps_parameter()})
