// The columns are dealt into groups by their number modulo a prime. Where a row has one unknown
// entry in a group, three products give it: with ones its value, with a ramp its column, and with
// random weights the proof that it is alone. Each entry found, and its mirror image if the matrix
// is symmetric, is taken out of later products, so that a few primes find them all.
#include "sparse_probe.hpp"

#include <phisd/core/vector_space.hpp>

#include <algorithm>
#include <cmath>

namespace phisd::loader {

namespace {

constexpr std::array<Index, 24> primes{3,  5,  7,  11, 13, 17, 19, 23, 29, 31, 37, 41,
                                       43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97};

/// What is under this share of its row is taken for the error of a difference.
constexpr double negligible = 1e-7;
/// An entry must explain its products to this share of itself, and all entries a row's product.
constexpr double agreement = 1e-5;

/// It works on D H D, for the problem's scales D.
class SparseProbe {
public:
    explicit SparseProbe(Problem& problem) : problem_(problem) {
        Space(problem).randomize(0, 0, random_.col(0));
        for (Index j = 0; j < n_; ++j) {
            double& weight = random_.values[j];
            weight = (weight / scale(j) + std::copysign(1.0, weight)) / 2;
        }
        whole_ = product(random_);
    }

    /// The entries of a column that lies on no edge of a grid, as a rule.
    Index typical_entries() {
        Columns unit(n_, 1);
        unit.values[n_ * 37 / 89] = 1;
        const Vector column = product(unit).values;
        const double largest =
            std::abs(std::ranges::max(column, {}, [](double a) { return std::abs(a); }));
        return std::ranges::count_if(column,
                                     [&](double a) { return std::abs(a) > negligible * largest; });
    }

    void find_entries(Index groups, Index first) {
        const Index members = (n_ - first + groups - 1) / groups;
        const auto ramp = [&](Index member) {
            return static_cast<double>(member + 1) / static_cast<double>(members);
        };
        Columns v(n_, 3);
        for (Index member = 0, j = first; j < n_; ++member, j += groups) {
            v.col(0)[j] = 1;
            v.col(1)[j] = ramp(member);
            v.col(2)[j] = random_.values[j];
        }
        const Columns images = product(v);
        for (Index i = 0; i < n_; ++i) {
            const auto rest = [&](Index k) { return images.view().col(k)[i] - times(i, v.col(k)); };
            const double entry = rest(0);
            const double place = std::round(rest(1) / entry * static_cast<double>(members)) - 1;
            if (std::abs(entry) > negligible * size(i) && place >= 0 &&
                place < static_cast<double>(members)) {
                const Index j = first + groups * static_cast<Index>(place);
                if (std::abs(rest(2) - entry * random_.values[j]) < agreement * std::abs(entry)) {
                    add(i, j, entry);
                }
            }
        }
    }

    [[nodiscard]] Index unexplained_rows() const {
        Index count = 0;
        for (Index i = 0; i < n_; ++i) {
            count +=
                std::abs(whole_.values[i] - times(i, random_.values)) > agreement * size(i) ? 1 : 0;
        }
        return count;
    }

    SparseMatrix matrix() {
        SparseMatrix hessian;
        for (Index i = 0; i < n_; ++i) {
            add(i, i, 0);
            for (const auto& [j, entry] : rows_[i]) {
                hessian.column.push_back(j);
                hessian.value.push_back(entry / (scale(i) * scale(j)));
            }
            hessian.row_start.push_back(std::ssize(hessian.column));
        }
        return hessian;
    }

private:
    using Row = std::vector<std::pair<Index, double>>;  ///< In the order of the columns.

    [[nodiscard]] double scale(Index i) const {
        return problem_.scales().empty() ? 1 : problem_.scales()[i];
    }

    Columns product(Columns v) {
        const auto rescale = [&](Columns& vectors) {
            for (Index k = 0; k < vectors.cols(); ++k) {
                std::ranges::transform(problem_.scales(), vectors.col(k), vectors.col(k).begin(),
                                       std::multiplies());
            }
        };
        Columns images(n_, v.cols());
        rescale(v);
        problem_.hessian_product(v.view(), images.view());
        rescale(images);
        return images;
    }

    /// What is known of row i, times v.
    [[nodiscard]] double times(Index i, In v) const {
        double sum = 0;
        for (const auto& [j, entry] : rows_[i]) {
            sum += entry * v[j];
        }
        return sum;
    }

    [[nodiscard]] double size(Index i) const {
        double sum = std::abs(whole_.values[i]);
        for (const auto& each : rows_[i]) {
            sum += std::abs(each.second);
        }
        return sum;
    }

    void add(Index i, Index j, double entry) {
        const auto add_to = [entry](Row& row, Index column) {
            const auto place = std::ranges::lower_bound(row, column, {}, &Row::value_type::first);
            if (place != row.end() && place->first == column) {
                place->second += entry;
            } else {
                row.insert(place, {column, entry});
            }
        };
        add_to(rows_[i], j);
        if (i != j && !problem_.traits().non_gradient) {
            add_to(rows_[j], i);
        }
    }

    Problem& problem_;
    Index n_ = problem_.size();
    std::vector<Row> rows_ = std::vector<Row>(n_);
    Columns random_{n_, 1};
    Columns whole_;  ///< The product with `random_`.
};

}  // namespace

std::optional<SparseMatrix> probe_sparse_hessian(Problem& problem, In x) {
    constexpr int most_primes = 8;
    problem.linearize(x);
    SparseProbe probe(problem);
    Index affordable = problem.size() / 2;
    const std::span<const Index> all(primes);
    auto prime = std::ranges::lower_bound(all, probe.typical_entries());
    for (int count = 0; count < most_primes && prime != all.end() && 3 * *prime <= affordable;
         ++count, ++prime) {
        affordable -= 3 * *prime;
        for (Index group = 0; group < *prime; ++group) {
            probe.find_entries(*prime, group);
        }
        if (probe.unexplained_rows() == 0) {
            return probe.matrix();
        }
    }
    return std::nullopt;
}

}  // namespace phisd::loader
