#include <phisd/core/problem.hpp>

#include "model/stopwatch.hpp"

#include <algorithm>
#include <cmath>

namespace phisd {

namespace {

/// A difference that leaves the domain is tried again, each time a tenth as long.
constexpr int difference_tries = 4;

[[noreturn]] void lacks(const Traits& traits, const char* what) {
    throw std::logic_error("problem " + traits.name + " has no " + what);
}

void multiply(const SparseView& matrix, In v, Out out) {
    for (Index i = 0; i < matrix.rows(); ++i) {
        double sum = 0;
        for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
            sum += matrix.value[e] * v[matrix.column[e]];
        }
        out[i] = sum;
    }
}

}  // namespace

Problem::Problem(Traits traits, std::shared_ptr<ThreadPool> pool)
    : VectorLayout(traits.size, traits.partition, std::move(pool)),
      traits_(std::move(traits)),
      length_(traits_.length > 0 ? traits_.length : 1) {
    traits_.partition = partition();
}

Evaluation Problem::gradient(In x, Out g) {
    if (watcher_) {
        watcher_(true);
    }
    ++usage_.gradients;
    const bool inside = timed(usage_.seconds, [&] { return compute_gradient(x, g); });
    Space space(*this);
    const bool finite = inside && space.all_finite(g);
    if (!space.any(!finite)) {
        return Evaluation::ok;
    }
    return space.any(!inside) ? Evaluation::outside_domain : Evaluation::not_finite;
}

std::optional<double> Problem::energy(In x) {
    if (!traits_.has_energy) {
        return std::nullopt;
    }
    const double value = timed(usage_.seconds, [&] { return compute_energy(x); });
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

void Problem::linearize(In x) {
    point_.resize(x.size());
    Space(*this).copy(x, point_);
    hessian_at_point_.reset();
    if (traits_.has_hessian_product) {
        timed(usage_.seconds, [&] { prepare_products(point_); });
    }
}

SparseView Problem::sparse_hessian(In x) {
    hessian_at_point_.reset();
    return timed(usage_.seconds, [&] { return compute_sparse_hessian(x); });
}

void Problem::hessian_product(ConstBlock v, Block out) {
    untested_product(v, out);
    test_product(v, out);
}

void Problem::untested_product(ConstBlock v, Block out) {
    // A rank's rows of a sparse Hessian need entries of v that other ranks hold.
    if (differenced() || (!traits_.has_hessian_product && traits_.partition.ranks > 1)) {
        difference_products(v, out);
    } else if (v.cols > 0) {
        exact_products(v, out);
    }
}

void Problem::difference_products(ConstBlock v, Block out) {
    for (Index j = 0; j < v.cols; ++j) {
        difference_product(v.col(j), out.col(j));
        ++usage_.hessian_products;
    }
}

void Problem::exact_products(ConstBlock v, Block out) {
    if (watcher_) {
        watcher_(false);
    }
    usage_.hessian_products += v.cols;
    if (traits_.has_hessian_product) {
        timed(usage_.seconds, [&] { compute_products(point_, v, out); });
    } else {
        const SparseView hessian = hessian_at_point_ ? *hessian_at_point_ : sparse_hessian(point_);
        hessian_at_point_ = hessian;
        timed(usage_.seconds, [&] {
            for (Index j = 0; j < v.cols; ++j) {
                multiply(hessian, v.col(j), out.col(j));
            }
        });
    }
}

void Problem::test_product(ConstBlock v, ConstBlock out) {
    if (Space space(*this); !differenced() && !space.all_finite(out) && space.all_finite(v)) {
        throw PluginError("problem " + traits_.name + ": " +
                          (traits_.has_hessian_product ? "hessian_product" : "sparse_hessian") +
                          " gave NaN or infinity");
    }
}

void Problem::difference_product(In v, Out out) {
    Space space(*this);
    const double largest = space.max_norm(v);
    if (largest == 0) {
        std::ranges::fill(out, 0.0);
        return;
    }
    shifted_point_.resize(v.size());
    shifted_gradient_.resize(v.size());
    Evaluation evaluation = Evaluation::ok;
    const auto evaluate = [&](double step, Out g) {
        space.add(1, point_, step, v, shifted_point_);
        evaluation = gradient(shifted_point_, g);
        return evaluation == Evaluation::ok;
    };
    double step = difference_step_ * length_ / largest;

    for (int attempt = 0; attempt < difference_tries; ++attempt, step /= 10) {
        if (evaluate(step, out) && evaluate(-step, shifted_gradient_)) {
            space.add(1, out, -1, shifted_gradient_, out);
            space.scale(0.5 / step, out, out);
            return;
        }
    }
    if (evaluation == Evaluation::outside_domain) {
        throw Error(Status::stalled,
                    "the search reached the edge of the domain of problem " + traits_.name);
    }
    throw PluginError("problem " + traits_.name +
                      ": gradient gave NaN or infinity right beside the current state");
}

Space Problem::space() {
    const Geometry* geometry = traits_.geometry.get();
    return geometry != nullptr && geometry->has_mass()
               ? Space(*this, [geometry](Block vectors) { geometry->apply_mass(vectors); })
               : Space(*this);
}

double Problem::distance(In a, In b) { return space().distance(a, b); }
Index Problem::zero_modes(In /*x*/, Block /*modes*/) { return 0; }
void Problem::prepare_products(In /*x*/) {}

void Problem::start(std::uint64_t /*seed*/, Out /*x*/) { lacks(traits_, "start"); }
SparseView Problem::stiffness(In /*x*/) { lacks(traits_, "stiffness operator"); }
Atoms Problem::atoms(In /*x*/) { lacks(traits_, "atoms"); }
StateFile Problem::state_file(In /*x*/) { lacks(traits_, "file format"); }
void Problem::symbol(Index /*component*/, In /*wave_numbers*/, Out /*values*/) {
    lacks(traits_, "symbol");
}
void Problem::apply_symmetry(Index /*generator*/, In /*x*/, Out /*image*/) {
    lacks(traits_, "symmetry");
}
double Problem::compute_energy(In /*x*/) { lacks(traits_, "energy"); }
SparseView Problem::compute_sparse_hessian(In /*x*/) { lacks(traits_, "sparse Hessian"); }
void Problem::compute_products(In /*x*/, ConstBlock /*v*/, Block /*out*/) {
    lacks(traits_, "Hessian product");
}

}  // namespace phisd
