#include "petsc/preconditioner.hpp"

#include <mutex>

namespace phisd::metrics {
namespace {

using petsc::check;

std::mutex petsc_mutex;

/// One V-cycle of BoomerAMG. The coarsening keeps the coarse operators sparse in three dimensions.
/// The sweep up mirrors the sweep down, which makes the cycle symmetric, and their l1 scaling
/// makes it positive definite on any partition.
PetscSettings with_defaults(PetscSettings settings, [[maybe_unused]] bool cubic_grid) {
#ifdef PETSC_HAVE_HYPRE
    const std::string prefix = "-pc_hypre_boomeramg_";
    const bool own_smoother = std::ranges::any_of(settings, [&](const auto& setting) {
        return setting.first.starts_with(prefix + "relax_type");
    });
    settings.insert({{"-pc_type", "hypre"},
                     {prefix + "coarsen_type", "HMIS"},
                     {prefix + "interp_type", "ext+i"},
                     {prefix + "P_max", "4"},
                     {prefix + "no_CF", "true"}});
    if (cubic_grid) {  // Aggressive coarsening of one level halves a cycle, for a few more of them.
        settings.emplace(prefix + "agg_nl", "1");
    }
    if (!own_smoother) {
        settings.insert({{prefix + "relax_type_all", "l1scaled-SOR/Jacobi"},
                         {prefix + "relax_type_down", "l1-Gauss-Seidel"},
                         {prefix + "relax_type_up", "backward-l1-Gauss-Seidel"}});
    }
#else
    settings.emplace("-pc_type", "gamg");
#endif
    return settings;
}

}  // namespace

/// Holds the lock, and makes this instance's options the ones that PETSc reads.
class Preconditioner::Turn {
public:
    explicit Turn(const Preconditioner& owner) { check(PetscOptionsPush(owner.options_)); }
    ~Turn() { PetscOptionsPop(); }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

private:
    std::scoped_lock<std::mutex> lock_{petsc_mutex};
};

Preconditioner::Preconditioner(MPI_Comm processes, const plugin::Partition& partition,
                               PetscSettings given, bool cubic_grid)
    : processes_(processes),
      partition_(partition),
      given_(std::move(given)),
      vetted_(given_.empty()) {
    petsc::narrow(static_cast<double>(partition.total), "unknowns");
    const std::scoped_lock lock(petsc_mutex);
    petsc::start();
    check(PetscOptionsCreate(options_.reset()));
    for (const auto& [name, value] : with_defaults(given_, cubic_grid)) {
        if (PetscOptionsSetValue(options_, name.c_str(), value.c_str()) != 0) {
            options_.reset();
            throw BadInput("'" + name.substr(1) + "' cannot be the name of a PETSc option");
        }
    }
}

Preconditioner::~Preconditioner() {
    const std::scoped_lock lock(petsc_mutex);
    out_.reset();
    in_.reset();
    pc_.reset();
    matrix_.reset();
    options_.reset();
}

void Preconditioner::assign(const phisd_csr& matrix) {
    petsc::narrow(static_cast<double>(matrix.entries + matrix.rows), "matrix entries on one rank");
    rows_ = matrix.rows;
    shift_ = 0;
    // Entries in this process's columns and in the others'. The diagonal is always stored.
    std::vector<PetscInt> near(rows_, 1);
    std::vector<PetscInt> far(rows_, 0);
    for (Index i = 0; i < rows_; ++i) {
        for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
            const Index j = matrix.column[e] - partition_.offset;
            (j >= 0 && j < rows_ ? near : far)[i] += j != i ? 1 : 0;
        }
    }
    const Turn turn(*this);
    pc_.reset();
    check(MatCreateAIJ(processes_, rows_, rows_, partition_.total, partition_.total, 0, near.data(),
                       0, far.data(), matrix_.reset()));
    check(MatSetOption(matrix_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    std::vector<PetscInt> columns;
    for (Index i = 0; i < rows_; ++i) {
        const auto row = static_cast<PetscInt>(partition_.offset + i);
        const Index first = matrix.row_start[i];
        columns.assign(matrix.column + first, matrix.column + matrix.row_start[i + 1]);
        check(MatSetValues(matrix_, 1, &row, std::ssize(columns), columns.data(),
                           matrix.value + first, ADD_VALUES));
        check(MatSetValue(matrix_, row, row, 0, ADD_VALUES));
    }
    check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
    if (in_ == nullptr) {
        check(MatCreateVecs(matrix_, in_.reset(), out_.reset()));
    }
}

void Preconditioner::multiply(In v, Out out) {
    const Turn turn(*this);
    const petsc::Loan from(in_, v.data());
    const petsc::Loan to(out_, out.data());
    check(MatMult(matrix_, in_, out_));
}

void Preconditioner::build(double shift) {
    const Turn turn(*this);
    check(MatShift(matrix_, shift - shift_));
    shift_ = shift;
    if (vetted_) {
        set_up();
        return;
    }
    try {
        set_up();
        refuse_asymmetry();
    } catch (const BadInput&) {
        throw;
    } catch (const std::runtime_error& error) {
        throw BadInput(error.what() + std::string("; change the options, or leave them out"));
    }
    refuse_unused_options();
    vetted_ = true;
}

void Preconditioner::set_up() {
    check(MatSetOption(matrix_, MAT_SPD, PETSC_TRUE));
    check(PCCreate(processes_, pc_.reset()));
    check(PCSetOperators(pc_, matrix_, matrix_));
    check(PCSetFromOptions(pc_));
    check(PCSetUp(pc_));
    check(PCSetUpOnBlocks(pc_));
}

void Preconditioner::refuse_unused_options() {
    for (const auto& [name, value] : given_) {
        PetscBool used = PETSC_FALSE;
        check(PetscOptionsUsed(options_, name.c_str() + 1, &used));
        double users = used == PETSC_TRUE ? 1 : 0;
        petsc::reduce(processes_, {&users, 1});
        if (users == 0) {
            throw BadInput("'" + name.substr(1) +
                           "' is neither operator, shift nor an option that PETSc's preconditioner "
                           "reads; correct it or leave it out");
        }
    }
}

void Preconditioner::refuse_asymmetry() {
    // Far above rounding, and far below what a one-sided sweep gives on any grid that fits.
    constexpr double most_asymmetry = 1e-8;
    const Vector u = random_vector(0);
    const Vector v = random_vector(1);
    Vector pu(rows_);
    Vector pv(rows_);
    apply(u, pu);
    apply(v, pv);
    std::array sums{dot(v, pu) - dot(u, pv), std::abs(dot(u, pu)) + std::abs(dot(v, pv))};
    petsc::reduce(processes_, sums);
    if (std::abs(sums[0]) > most_asymmetry * sums[1]) {
        throw BadInput(
            "these options give a preconditioner that is not symmetric; choose one that suits "
            "conjugate gradients, such as pc_type=hypre, gamg, bjacobi or jacobi");
    }
}

bool Preconditioner::seems_definite() {
    // A random vector has more than this of every mode, so none can hide.
    constexpr double tolerance = 1e-7;
    constexpr PetscInt most_iterations = 50;
    const Vector b = random_vector(0);
    const Turn turn(*this);
    const petsc::Loan loan(in_, b.data());
    petsc::Owned<KSP, KSPDestroy> cg;
    check(KSPCreate(processes_, cg.reset()));
    check(KSPSetType(cg, KSPCG));
    check(KSPSetPC(cg, pc_));
    check(KSPSetNormType(cg, KSP_NORM_UNPRECONDITIONED));
    check(KSPSetTolerances(cg, tolerance, 0, PETSC_MAX_REAL, most_iterations));
    check(KSPSolve(cg, in_, out_));
    KSPConvergedReason reason{};
    check(KSPGetConvergedReason(cg, &reason));
    return reason > 0 || reason == KSP_DIVERGED_ITS;
}

void Preconditioner::solve(In b, Out y) {
    const Turn turn(*this);
    apply(b, y);
}

void Preconditioner::apply(In b, Out y) {
    const petsc::Loan from(in_, b.data());
    const petsc::Loan to(out_, y.data());
    check(PCApply(pc_, in_, out_));
}

Vector Preconditioner::random_vector(Index stream) const {
    Vector v(rows_);
    for (Index i = 0; i < rows_; ++i) {
        v[i] = scatter(stream * partition_.total + partition_.offset + i);
    }
    return v;
}

}  // namespace phisd::metrics
