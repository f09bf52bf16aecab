// Runs a search with the plugins in the folder that its argument names.
#include <phisd/core/search.hpp>
#include <phisd/loader/plugin.hpp>

#include <cstdio>

int main(int /*argc*/, char** argv) try {
    const std::filesystem::path folder = argv[1];
    const auto problem =
        phisd::loader::Plugin(folder / "muller_brown.so").make_problem({{"bump", "0"}});
    const auto metric = phisd::loader::Plugin(folder / "identity.so").make_metric(*problem);
    const phisd::Result result = phisd::search(*problem, *metric, phisd::Vector{0.15, 0.25});
    std::printf("%.6f %.6f\n", result.x[0], result.x[1]);
    return result.status == phisd::Status::converged ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 2;
}
