// Let B be the inner product, and Y hold B times the directions that are left out, which are
// orthonormal. The product of the other eigenvalues of (K, B) is |det [K Y; Y' 0]| / det B. Y is
// dense, so it is eliminated last; and K may be singular, so it is factored with a few unknowns
// pinned by springs, which are taken away again in the same small Schur complement.
#include "solvers/determinant.hpp"

#include <Eigen/LU>
#include <Eigen/SparseCholesky>

namespace phisd {

namespace {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

/// How closely the assembled matrix must give the Hessian's product with a random vector.
constexpr double assembly_tolerance = 1e-8;

SparseMatrix copy_of(const SparseView& view) {
    return Eigen::Map<const SparseMatrix>(view.rows(), view.rows(), std::ssize(view.value),
                                          view.row_start.data(), view.column.data(),
                                          view.value.data());
}

/// The projection onto the normals of `count` spheres, on each of which lies a run of x.
SparseMatrix normal_projection(In x, Index count) {
    const Index length = std::ssize(x) / count;
    SparseMatrix normals(std::ssize(x), count);
    normals.reserve(Eigen::VectorXi::Constant(count, static_cast<int>(length)));
    for (Index j = 0; j < count; ++j) {
        const SmallVector normal = as_small(x.subspan(j * length, length)).normalized();
        for (Index i = 0; i < length; ++i) {
            normals.insert(j * length + i, j) = normal[i];
        }
    }
    return normals * SparseMatrix(normals.transpose());
}

/// On spheres the curvature is -m B, with a multiplier m for each. B is taken to be diagonal.
SparseMatrix sphere_curvature(Hessian& hessian, In x) {
    const Geometry& geometry = hessian.objective.geometry;
    Vector g(x.size());
    static_cast<void>(hessian.objective.problem.gradient(x, g));
    geometry.solve_mass(g);
    SmallVector diagonal = SmallVector::Zero(std::ssize(x));
    const Block product(diagonal.data(), diagonal.size(), 1);
    geometry.add_curvature(hessian.space, x, g, Vector(x.size(), 1.0), product);
    geometry.apply_mass(product);
    return SparseMatrix(diagonal.asDiagonal());
}

bool gives_products(const SparseMatrix& matrix, Hessian& hessian) {
    Vector v(matrix.rows());
    Vector expected = v;
    hessian.draw(v);
    hessian.apply_projected(v, expected);
    const SmallVector product = matrix * as_small(v);
    Vector found(product.begin(), product.end());
    hessian.objective.geometry.solve_mass(found);
    hessian.project(found);
    return hessian.space.distance(found, expected) <=
           assembly_tolerance * hessian.space.norm(expected);
}

/// One unknown for each column, such that no combination of the columns leaves them all at rest.
std::vector<Index> unknowns_to_pin(Small columns) {
    std::vector<Index> pinned(columns.cols());
    for (Index j = 0; j < columns.cols(); ++j) {
        columns.col(j).cwiseAbs().maxCoeff(&pinned[j]);
        for (Index later = j + 1; later < columns.cols(); ++later) {
            columns.col(later) -=
                columns(pinned[j], later) / columns(pinned[j], j) * columns.col(j);
        }
    }
    return pinned;
}

double bordered_log_determinant(SparseMatrix matrix, const Small& border, double spring) {
    const Index count = border.cols();
    Small sides = Small::Zero(matrix.rows(), 2 * count);
    sides.leftCols(count) = border;
    for (Index j = count; const Index unknown : unknowns_to_pin(border)) {
        matrix.coeffRef(unknown, unknown) += spring;
        sides(unknown, j++) = std::sqrt(spring);
    }
    const Eigen::SimplicialLDLT<SparseMatrix> factor(matrix);
    if (factor.info() != Eigen::Success) {
        return not_known;
    }
    double sum = factor.vectorD().array().abs().log().sum();
    if (count > 0) {
        Small complement = -sides.transpose() * Small(factor.solve(sides));
        complement.diagonal().tail(count).array() += 1;
        sum += complement.partialPivLu().matrixLU().diagonal().array().abs().log().sum();
    }
    return sum;
}

}  // namespace

std::optional<double> sparse_log_determinant(Hessian& hessian, In x) {
    const Geometry& geometry = hessian.objective.geometry;
    const Index n = std::ssize(x);
    const Index spheres = geometry.codimension();
    SparseMatrix matrix = copy_of(hessian.objective.problem.sparse_hessian(x));
    const double spring = matrix.coeffs().abs().maxCoeff();
    Small border = Small::Map(hessian.locked.vectors().data, n, hessian.locked.count);
    double normals = 0;
    if (spheres > 0) {
        // Spheres, and only they, have the state itself for a normal.
        Vector tangent(x.begin(), x.end());
        hessian.make_tangent(tangent);
        if (n % spheres != 0 ||
            hessian.space.norm(tangent) > assembly_tolerance * hessian.space.norm(x)) {
            return std::nullopt;
        }
        matrix += sphere_curvature(hessian, x);
    }
    if (spheres == 1) {
        border = appended(border, as_small(x) / hessian.space.norm(x));
    } else if (spheres > 1) {
        const SparseMatrix normal = normal_projection(x, spheres);
        const SparseMatrix tangent = SparseMatrix(SmallVector::Ones(n).asDiagonal()) - normal;
        matrix = SparseMatrix(tangent * matrix) * tangent + spring * normal;
        normals = static_cast<double>(spheres) * std::log(spring);
    }
    hessian.objective.problem.linearize(x);
    if (!gives_products(matrix, hessian)) {
        return std::nullopt;
    }
    geometry.apply_mass({border.data(), n, border.cols()});
    const double sum = bordered_log_determinant(matrix, border, spring) - normals;
    return std::isfinite(sum) ? std::optional(sum) : std::nullopt;
}

}  // namespace phisd
