// A metric's questions about second derivatives, where the host fills the problem's gaps. Of a
// Jacobian that is not symmetric, a metric is shown the symmetric part.
#include "problem_view.hpp"

#include <phisd/core/eigenpairs.hpp>

#include <fmt/format.h>

namespace phisd::loader {

namespace {

phisd_status lend(const SparseView& matrix, phisd_csr* out) {
    return hand_back({0, matrix.rows(), std::ssize(matrix.column), matrix.row_start.data(),
                      matrix.column.data(), matrix.value.data()},
                     out);
}

/// A system's symmetric part, for its products and its eigenpairs.
class SymmetricPart final : public Problem {
public:
    SymmetricPart(const Problem& system, std::shared_ptr<const SparseMatrix> matrix)
        : Problem(
              {.name = system.traits().name, .size = system.size(), .has_sparse_hessian = true}),
          matrix_(std::move(matrix)) {}

private:
    bool compute_gradient(In x, Out g) override {
        hessian_product(x, g);
        return true;
    }
    SparseView compute_sparse_hessian(In /*x*/) override { return matrix_->view(); }

    std::shared_ptr<const SparseMatrix> matrix_;
};

}  // namespace

void ProblemView::open(const UpdateContext& context) {
    context_ = context;
    open_ = true;
    linearized_ = false;
    assembled_.reset();
    assembled_at_.clear();
    geometry_.forget();
}

void ProblemView::require_open(const char* question) const {
    if (!open_) {
        throw PluginError(fmt::format("{}: it called the problem's {} outside create and update",
                                      label(), question));
    }
}

phisd_status ProblemView::linearize(const double* x) {
    require_open("hessian_product");
    geometry_.move_to(state(x));
    problem_.linearize(state(x));
    linearized_ = true;
    return PHISD_OK;
}

phisd_status ProblemView::product(const double* x, Index count, const double* v, double* out) {
    // Without a matrix there is no transpose, and the Jacobian's own products must do.
    if (open_ && problem_.traits().non_gradient) {
        if (const auto matrix = assembled(state(x))) {
            SymmetricPart(problem_, matrix)
                .hessian_product({v, problem_.size(), count}, {out, problem_.size(), count});
            return PHISD_OK;
        }
    }
    if (!open_ || !linearized_) {
        linearize(x);
    }
    problem_.hessian_product({v, problem_.size(), count}, {out, problem_.size(), count});
    geometry_.add_curvature({v, problem_.size(), count}, {out, problem_.size(), count});
    return PHISD_OK;
}

phisd_status ProblemView::decline_to_assemble() {
    const Traits& own = problem_.traits();
    return decline(
        PHISD_BAD_INPUT,
        fmt::format(
            "it needs the Hessian as a matrix, which problem {} does not give, and the host "
            "probes for one only in one process, and for a dense one only up to {} unknowns, not "
            "{}: use the metric "
            "{}, or add {} to the problem",
            own.name, most_probed_unknowns, own.partition.total,
            own.has_stiffness ? "laplacian" : "identity", PHISD_SPARSE_HESSIAN));
}

std::shared_ptr<const SparseMatrix> ProblemView::assembled(In x) {
    const Traits& traits = problem_.traits();
    if ((assembled_ || traits.non_gradient) && std::ranges::equal(x, assembled_at_) &&
        traits.partition.ranks == 1) {
        return assembled_;
    }
    assembled_.reset();
    assembled_at_.assign(x.begin(), x.end());
    auto matrix = std::make_shared<SparseMatrix>();
    if (traits.has_sparse_hessian && traits.non_gradient) {
        if (traits.partition.ranks > 1) {
            return nullptr;
        }
        *matrix = symmetric_part(problem_.sparse_hessian(x));
    } else if (traits.has_sparse_hessian) {
        const SparseView own = problem_.sparse_hessian(x);
        matrix->row_start.assign(own.row_start.begin(), own.row_start.end());
        matrix->column.assign(own.column.begin(), own.column.end());
        matrix->value.assign(own.value.begin(), own.value.end());
    } else {
        linearized_ = false;
        std::optional<SparseMatrix> probed = probe_hessian(problem_, x);
        if (!probed) {
            return nullptr;
        }
        *matrix = std::move(*probed);
    }
    geometry_.add_curvature(x, *matrix);
    return assembled_ = std::move(matrix);
}

phisd_status ProblemView::sparse_hessian(const double* x, phisd_csr* out) {
    require_open("sparse_hessian");
    // A stand-in would ask the problem for its matrix again, and so end the life of this one.
    const Traits& own = problem_.traits();
    if (own.has_sparse_hessian && own.has_hessian_product && own.has_stiffness &&
        !geometry_.is_curved() && !own.non_gradient) {
        return lend(problem_.sparse_hessian(state(x)), out);
    }
    hessian_.reset();
    hessian_ = assembled(state(x));
    return hessian_ ? lend(hessian_->view(), out) : decline_to_assemble();
}

phisd_status ProblemView::stiffness(const double* x, phisd_csr* out) {
    require_open("stiffness");
    if (problem_.traits().has_stiffness) {
        return lend(problem_.stiffness(state(x)), out);
    }
    const std::shared_ptr<const SparseMatrix> hessian = assembled(state(x));
    if (!hessian) {
        return decline_to_assemble();
    }
    stiffness_ = graph_laplacian(hessian->view(), problem_.traits().partition.offset);
    return lend(stiffness_.view(), out);
}

phisd_status ProblemView::eigenpairs(const double* x, Index count, double tolerance, double* values,
                                     double* vectors) {
    require_open("eigenpairs");
    if (count < 1) {
        return PHISD_OK;
    }
    linearized_ = false;
    Eigenpairs pairs;
    if (!problem_.traits().non_gradient) {
        pairs = lowest_eigenpairs(problem_, nullptr, state(x), count, tolerance);
        geometry_.drop_mass(pairs);
    } else if (const auto matrix = assembled(state(x))) {
        SymmetricPart part(problem_, matrix);
        pairs = lowest_eigenpairs(part, nullptr, state(x), count, tolerance);
    } else {
        return decline_to_assemble();
    }
    // Declared zero modes can leave fewer pairs than were asked for. The rest are zero.
    std::fill(std::ranges::copy(pairs.values, values).out, values + count, 0.0);
    if (vectors != nullptr) {
        std::fill(std::ranges::copy(pairs.vectors.values, vectors).out,
                  vectors + count * problem_.size(), 0.0);
    }
    return PHISD_OK;
}

}  // namespace phisd::loader
