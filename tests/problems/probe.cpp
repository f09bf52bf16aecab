// The C side of probe.py. Each function returns null, or the message of what went wrong.
#include <phisd/loader/plugin.hpp>

#include <algorithm>
#include <limits>

using phisd::Index;
using phisd::Problem;

namespace {

template <class Body>
const char* attempt(const Body& body) {
    static std::string message;
    try {
        body();
        return nullptr;
    } catch (const std::exception& error) {
        message = error.what();
        return message.c_str();
    }
}

phisd::In state(const Problem* problem, const double* x) { return {x, x + problem->size()}; }

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// `settings` holds names and values in turn, and ends in null.
const char* probe_open(const char* file, const char** settings, Index threads, Problem** problem) {
    return attempt([&] {
        phisd::loader::Settings given;
        for (; *settings != nullptr; settings += 2) {
            given[settings[0]] = settings[1];
        }
        const auto pool = std::make_shared<phisd::ThreadPool>(threads);
        *problem = phisd::loader::Plugin(file).make_problem(given, {.pool = pool}).release();
    });
}

const char* probe_close(Problem* problem) {
    return attempt([&] { delete problem; });
}

const char* probe_traits(Problem* problem, double* out) {
    const phisd::Traits& t = problem->traits();
    std::ranges::copy(
        std::to_array<Index>({t.size, t.index, t.block_size, t.most_zero_modes, t.constraints,
                              t.has_sparse_hessian, t.has_hessian_product, t.has_distance}),
        out + 1);
    out[0] = t.residual_weight;
    return nullptr;
}

const char* probe_start(Problem* problem, Index seed, double* x) {
    return attempt([&] { problem->start(seed, {x, x + problem->size()}); });
}

const char* probe_energy(Problem* problem, const double* x, double* energy) {
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    return attempt([&] { *energy = problem->energy(state(problem, x)).value_or(none); });
}

const char* probe_gradient(Problem* problem, const double* x, double* g) {
    return attempt([&] {
        const auto outcome = problem->gradient(state(problem, x), {g, g + problem->size()});
        if (outcome != phisd::Evaluation::ok) {
            throw std::runtime_error(
                outcome == phisd::Evaluation::not_finite ? "not finite" : "outside the domain");
        }
    });
}

const char* probe_linearize(Problem* problem, const double* x) {
    return attempt([&] { problem->linearize(state(problem, x)); });
}

const char* probe_product(Problem* problem, const double* v, double* out) {
    const Index n = problem->size();
    return attempt([&] { problem->hessian_product({v, n, 1}, {out, n, 1}); });
}

const char* probe_matrix(Problem* problem, Index stiffness, const double* x, const void** arrays) {
    return attempt([&] {
        const phisd::SparseView matrix = stiffness != 0
                                             ? problem->stiffness(state(problem, x))
                                             : problem->sparse_hessian(state(problem, x));
        arrays[0] = matrix.row_start.data();
        arrays[1] = matrix.column.data();
        arrays[2] = matrix.value.data();
    });
}

const char* probe_zero_modes(Problem* problem, const double* x, double* modes, double* count) {
    return attempt([&] {
        *count = problem->zero_modes(state(problem, x),
                                     {modes, problem->size(), problem->traits().most_zero_modes});
    });
}

const char* probe_distance(Problem* problem, const double* a, const double* b, double* distance) {
    return attempt([&] { *distance = problem->distance(state(problem, a), state(problem, b)); });
}
}
#pragma GCC visibility pop
