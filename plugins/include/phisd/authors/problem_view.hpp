// The problem as a metric sees it, through the host.
#pragma once

#include <phisd/authors/host.hpp>

#include <optional>

namespace phisd::plugin {

/// Use it while the metric is constructed and in `update`.
class ProblemView {
public:
    /// The driver's rough values for eigenvalues 1 and k + 1 of the Hessian.
    struct Estimates {
        double lowest = 0;
        double guard = 0;
    };

    explicit ProblemView(const Host& host) : host_(host) {}

    /// Whether the problem itself has the extension, as opposed to the host's stand-in.
    [[nodiscard]] bool is_native(const char* extension) const {
        return table<phisd_analysis>(PHISD_ANALYSIS).is_native(host_.context(), extension) != 0;
    }

    [[nodiscard]] Index size() const {
        Index n = 0;
        check(table<phisd_problem>(PHISD_PROBLEM).unknowns(host_.context(), &n));
        return n;
    }

    /// The Morse index of the current search.
    [[nodiscard]] Index index() const {
        Index k = 0;
        check(table<phisd_analysis>(PHISD_ANALYSIS).index(host_.context(), &k));
        return k;
    }

    [[nodiscard]] phisd_traits_info traits() const {
        phisd_traits_info info{sizeof info, 0, 1, 0, 1, 0};
        check(table<phisd_traits>(PHISD_TRAITS).traits(host_.context(), &info));
        return info;
    }

    void gradient(In x, Out g) const {
        check(table<phisd_problem>(PHISD_PROBLEM).gradient(host_.context(), x.data(), g.data()));
    }

    /// H(x) times a block of vectors.
    void hessian_product(In x, In v, Out hv) const {
        const auto& hessian = table<phisd_hessian_product>(PHISD_HESSIAN_PRODUCT);
        if (hessian.linearize != nullptr) {
            check(hessian.linearize(host_.context(), x.data()));
        }
        check(hessian.product(host_.context(), x.data(), std::ssize(v) / std::ssize(x), v.data(),
                              hv.data()));
    }

    [[nodiscard]] phisd_csr sparse_hessian(In x) const { return matrix(PHISD_SPARSE_HESSIAN, x); }
    [[nodiscard]] phisd_csr stiffness(In x) const { return matrix(PHISD_STIFFNESS, x); }

    // These three throw BadInput, naming the extension, if the problem lacks it.
    [[nodiscard]] Grid grid() const {
        auto info = sized<Grid>();
        check(table<phisd_grid>(PHISD_GRID).grid(host_.context(), &info));
        return info;
    }
    [[nodiscard]] Atoms atoms(In x) const {
        auto info = sized<Atoms>();
        check(table<phisd_atoms>(PHISD_ATOMS).atoms(host_.context(), x.data(), &info));
        return info;
    }
    [[nodiscard]] Partition partition() const {
        auto info = sized<Partition>();
        check(table<phisd_partition>(PHISD_PARTITION).partition(host_.context(), &info));
        return info;
    }

    /// The same for PHISD_FIELD; a problem with PHISD_GRID will do too.
    [[nodiscard]] std::pair<Grid, FieldInfo> field() const {
        std::pair both(sized<Grid>(), sized<FieldInfo>());
        const auto* found = host_.extension<phisd_field>(PHISD_FIELD);
        if (found == nullptr) {
            return {grid(), both.second};
        }
        check(found->grid(host_.context(), &both.first));
        check(found->field(host_.context(), &both.second));
        return both;
    }

    void symbol(Index component, In k, Out values) const {
        check(table<phisd_field>(PHISD_FIELD)
                  .symbol(host_.context(), component, std::ssize(k), k.data(), values.data()));
    }

    /// Free, but absent until the driver has tracked the modes once.
    [[nodiscard]] std::optional<Estimates> estimates() const {
        Estimates found;
        const phisd_status status = table<phisd_analysis>(PHISD_ANALYSIS)
                                        .estimates(host_.context(), &found.lowest, &found.guard);
        if (status == PHISD_UNAVAILABLE) {
            return std::nullopt;
        }
        check(status);
        return found;
    }

    /// Empty unless the search has found the unknowns to be in unlike units, or their masses are.
    /// Then `estimates` are of D H D, for these scales D.
    [[nodiscard]] std::vector<double> scales() const {
        const auto& analysis = table<phisd_analysis>(PHISD_ANALYSIS);
        if (analysis.size < offsetof(phisd_analysis, scales) + sizeof analysis.scales) {
            return {};
        }
        std::vector<double> found(size());
        const phisd_status status = analysis.scales(host_.context(), found.data());
        if (status == PHISD_UNAVAILABLE) {
            return {};
        }
        check(status);
        return found;
    }

    /// The lowest `values.size()` eigenpairs of H(x). `vectors` may be empty.
    void eigenpairs(In x, double tolerance, Out values, Out vectors = {}) const {
        check(table<phisd_analysis>(PHISD_ANALYSIS)
                  .eigenpairs(host_.context(), x.data(), std::ssize(values), tolerance,
                              values.data(), vectors.empty() ? nullptr : vectors.data()));
    }

private:
    template <class Info>
    static Info sized() {
        Info info{};
        info.size = sizeof info;
        return info;
    }

    static void check(phisd_status status) {
        if (status != PHISD_OK) {  // The host has kept the reason, and reports that.
            throw StatusError(status, "a question to the problem failed");
        }
    }

    template <class Table>
    [[nodiscard]] const Table& table(const char* name) const {
        const auto* found = host_.extension<Table>(name);
        if (found == nullptr) {
            throw BadInput(std::string("it needs the extension ") + name +
                           ", which this problem lacks");
        }
        return *found;
    }

    [[nodiscard]] phisd_csr matrix(const char* name, In x) const {
        auto out = sized<phisd_csr>();
        check(table<phisd_matrix>(name).matrix(host_.context(), x.data(), &out));
        return out;
    }

    Host host_;
};

}  // namespace phisd::plugin
