#include "common/sparse_cholesky.hpp"

#include <cholmod.h>
#include <dlfcn.h>

namespace phisd::metrics {
namespace {

/// Flops per entry of L from which supernodes repay their slower solves. CHOLMOD's own 40 assumes
/// a single solve, where a search makes about a hundred, and a tuned BLAS.
constexpr double switch_with_openblas = 120;
constexpr double switch_with_reference_blas = 400;

/// CHOLMOD's simplicial solve takes this many vectors in one pass over L.
constexpr Index widest_pass = 4;

/// CHOLMOD's parallel loops ask for this many threads, whatever OpenMP's default is.
constexpr Index openmp_team = 4;

/// Holds a setting of another library, if that library is loaded, for one scope.
class ScopedSetting {
public:
    ScopedSetting(const char* getter, const char* setter, Index most) {
        const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter));
        if (get != nullptr && (before_ = get()) > most) {
            set_ = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter));
            set(static_cast<int>(most));
        }
    }
    ~ScopedSetting() { set(before_); }
    ScopedSetting(const ScopedSetting&) = delete;
    ScopedSetting& operator=(const ScopedSetting&) = delete;

private:
    void set(int value) const {
        if (set_ != nullptr) {
            set_(value);
        }
    }

    void (*set_)(int) = nullptr;
    int before_ = 0;
};

/// Null unless the BLAS is OpenBLAS.
auto openblas_thread_setter() {
    return reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
}

/// OpenBLAS has one setting for the process. It is not put back, since searches run side by side.
void limit_blas_threads(Index threads) {
    if (const auto set = openblas_thread_setter()) {
        set(static_cast<int>(threads));
    }
}

cholmod_sparse sparse_view(SymmetricMatrix& matrix) {
    cholmod_sparse view{};
    view.nrow = view.ncol = matrix.size();
    view.nzmax = matrix.value.size();
    view.p = matrix.start.data();
    view.i = matrix.index.data();
    view.x = matrix.value.data();
    view.stype = 1;
    view.itype = CHOLMOD_INT;
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    view.sorted = view.packed = 1;
    return view;
}

cholmod_dense dense_view(const double* block, Index n, Index count) {
    cholmod_dense view{};
    view.nrow = view.d = n;
    view.ncol = count;
    view.nzmax = n * count;
    view.x = const_cast<double*>(block);
    view.xtype = CHOLMOD_REAL;
    view.dtype = CHOLMOD_DOUBLE;
    return view;
}

}  // namespace

struct SparseCholesky::Library {
    /// What `cholmod_solve2` keeps between calls. It allocates anew when the shape changes.
    struct Workspace {
        cholmod_dense* x = nullptr;
        cholmod_dense* y = nullptr;
        cholmod_dense* e = nullptr;
    };

    Library() { cholmod_start(&common); }
    ~Library() {
        for (Workspace& workspace : workspaces) {
            for (cholmod_dense** block : {&workspace.x, &workspace.y, &workspace.e}) {
                cholmod_free_dense(block, &common);
            }
        }
        cholmod_free_factor(&factor, &common);
        cholmod_finish(&common);
    }
    Library(const Library&) = delete;
    Library& operator=(const Library&) = delete;

    void check() const {
        if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) {
            throw BadInput(
                "the Cholesky factor is too large; use fft on a grid, or else incomplete_cholesky");
        }
        if (common.status < CHOLMOD_OK) {
            throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
        }
    }

    cholmod_common common{};
    cholmod_factor* factor = nullptr;
    std::array<Workspace, widest_pass> workspaces;
    Index threads = 1;
};

SparseCholesky::SparseCholesky(Index threads, Layout layout)
    : library_(std::make_unique<Library>()) {
    library_->threads = threads;
    cholmod_common& common = library_->common;
    common.print = 0;
    common.final_ll = 1;  // LDL' would accept an indefinite matrix.
    common.quick_return_if_not_posdef = 1;
    common.grow2 = 0;  // No room for updates of L.
    // AMD alone: METIS reseeds the process's rand(), so runs side by side would not repeat.
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;
    common.supernodal_switch =
        openblas_thread_setter() != nullptr ? switch_with_openblas : switch_with_reference_blas;
    if (layout != Layout::automatic) {
        common.supernodal = layout == Layout::simplicial ? CHOLMOD_SIMPLICIAL : CHOLMOD_SUPERNODAL;
    }
}

SparseCholesky::~SparseCholesky() = default;

void SparseCholesky::assign(const phisd_csr& a) {
    if (matrix_.assign(a) || library_->factor == nullptr) {
        cholmod_free_factor(&library_->factor, &library_->common);
        cholmod_sparse view = sparse_view(matrix_);
        library_->factor = cholmod_analyze(&view, &library_->common);
        library_->check();
    }
}

bool SparseCholesky::factorize(double shift) {
    shift_ = shift;
    cholmod_factor* factor = library_->factor;
    if (factor->is_super != 0) {
        limit_blas_threads(library_->threads);
    }
    const ScopedSetting teams("omp_get_max_active_levels", "omp_set_max_active_levels",
                              library_->threads < openmp_team ? 0 : 1);
    cholmod_sparse view = sparse_view(matrix_);
    std::array<double, 2> beta{shift, 0};
    cholmod_factorize_p(&view, beta.data(), nullptr, 0, factor, &library_->common);
    library_->check();
    return library_->common.status != CHOLMOD_NOT_POSDEF && factor->minor == factor->n &&
           is_regular();
}

// Pivots need not show that M is singular, and CHOLMOD passes NaN. One step of inverse iteration
// on M, scaled to a unit diagonal, shows both: a null vector would swamp the solution.
bool SparseCholesky::is_regular() {
    const Index n = matrix_.size();
    probe_.resize(2 * n);
    const Out b = column(Out(probe_), n, 0);
    const Out y = column(Out(probe_), n, 1);
    for (Index i = 0; i < n; ++i) {
        b[i] = std::sqrt(matrix_.diagonal(i) + shift_) * scatter(i);
    }
    solve(1, b, y);
    double weight = 0;
    for (Index i = 0; i < n; ++i) {
        weight += (matrix_.diagonal(i) + shift_) * y[i] * y[i];
    }
    return dot(b, y) > rounding_level * weight;
}

void SparseCholesky::solve(Index count, In b, Out y) {
    const Index n = matrix_.size();
    for (Index first = 0; first < count; first += widest_pass) {
        const Index width = std::min(widest_pass, count - first);
        Library::Workspace& workspace = library_->workspaces[width - 1];
        cholmod_dense right = dense_view(&b[first * n], n, width);
        cholmod_solve2(CHOLMOD_A, library_->factor, &right, nullptr, &workspace.x, nullptr,
                       &workspace.y, &workspace.e, &library_->common);
        library_->check();
        std::copy_n(static_cast<const double*>(workspace.x->x), width * n, &y[first * n]);
    }
}

double SparseCholesky::factor_entries() const { return library_->common.lnz; }
double SparseCholesky::factor_flops() const { return library_->common.fl; }

double SparseCholesky::update_cost() const {
    // Flops, with the indexing counted as such: for each entry of L a walk up the elimination tree
    // and a scattered store; for each of A its assembly, checks, copy, bounds and two transposes.
    constexpr double work_per_factor_entry = 50;
    constexpr double work_per_entry = 100;
    const double solve_work = 4 * factor_entries() + 8 * static_cast<double>(matrix_.size());
    const double build_work = factor_flops() + work_per_factor_entry * factor_entries() +
                              work_per_entry * static_cast<double>(matrix_.value.size());
    return 1 + build_work / solve_work;
}

}  // namespace phisd::metrics
