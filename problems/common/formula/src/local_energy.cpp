#include <phisd/formula/local_energy.hpp>

#include <phisd/formula/boundary_values.hpp>
#include <phisd/formula/derivatives.hpp>

namespace phisd::formula {

namespace {

/// out += a b, entry by entry.
PHISD_VECTORISED void add_products(const double* a, const double* b, Out out) {
    const Index count = std::ssize(out);
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] += a[i] * b[i];
    }
}

}  // namespace

struct LocalEnergy::Derivatives {
    explicit Derivatives(const FieldSettings& settings) {
        for (Index c = 0; c < settings.components(); ++c) {
            slopes.push_back(derivative(settings.potential, first_component + c));
        }
        const std::vector<Partials> rows = jacobian(slopes);
        for (Index c = 0; c < settings.components(); ++c) {
            for (Index other = c; other < settings.components(); ++other) {
                const auto found =
                    std::ranges::find(rows[c], first_component + other, &Partial::variable);
                const Term curvature = found == rows[c].end() ? slopes[c].number(0) : found->term;
                if (other == c || curvature.constant() != 0.0) {
                    curvatures.push_back(curvature);
                    pairs.push_back({c, other});
                }
            }
        }
    }

    std::vector<Term> slopes;
    std::vector<Term> curvatures;
    std::vector<std::array<Index, 2>> pairs;
};

LocalEnergy::LocalEnergy(const plugin::Host& host, const FieldSettings& settings,
                         const problems::Sites& sites, std::span<const std::uint8_t> inside,
                         const Box& box)
    : LocalEnergy(host, settings, sites, box, Derivatives(settings)) {
    if (!settings.boundary_value.empty()) {
        find_load(settings, inside);
    }
}

LocalEnergy::LocalEnergy(const plugin::Host& host, const FieldSettings& settings,
                         const problems::Sites& sites, const Box& box,
                         const Derivatives& derivatives)
    : sites_(sites),
      width_(settings.components()),
      shift_(box.shift),
      stencil_(box.grid, settings.field_info()),
      strips_(host, size(), width_),
      pairs_(derivatives.pairs),
      value_({&settings.potential, 1}, sites, width_, host.threads()),
      slopes_(derivatives.slopes, sites, width_, host.threads()),
      curvatures_(derivatives.curvatures, sites, width_, host.threads()) {}

void LocalEnergy::find_load(const FieldSettings& settings, std::span<const std::uint8_t> inside) {
    BoundaryValues given(settings);
    const Index* const n = settings.grid.points;
    const Position strides{1, n[0], n[0] * n[1]};
    problems::AccurateSum constant;
    const auto link = [&](Index site, Index point, Position at, int a, Index side) {
        problems::Stencil::Axis axis = stencil_.axes()[a];
        axis.points = n[a];
        axis.stride = 1;
        const std::optional<Index> step = axis.neighbour(at[a], side);
        if (step && (inside.empty() || inside[point + *step * strides[a]] != 0)) {
            return;
        }
        at[a] += step.value_or(side);
        const In values = given.at(at);
        for (Index c = 0; c < width_; ++c) {
            const double pull = stencil_.share(c) * axis.weight * values[c];
            load_.emplace_back(site * width_ + c, pull);
            constant.add(pull * values[c] / 2);
        }
    };
    sites_.for_runs(0, sites_.count(), [&](Index first, Index first_point, Index length) {
        for (Index point = first_point; point < first_point + length; ++point) {
            const Position at{point % n[0], point / n[0] % n[1], point / strides[2]};
            for (int a = 0; a < settings.grid.dimensions; ++a) {
                link(first + point - first_point, point, at, a, -1);
                link(first + point - first_point, point, at, a, 1);
            }
        }
    });
    constant_ = constant.value();
}

template <class Visit>
void LocalEnergy::in_box(Index begin, Out strip, const Visit& visit) const {
    sites_.for_runs(
        begin / width_, std::ssize(strip) / width_, [&](Index done, Index point, Index length) {
            visit((point + shift_) * width_, strip.subspan(done * width_, length * width_));
        });
}

double LocalEnergy::energy(In u, In box) {
    problems::AccurateSum sum;
    sum.add(strips_.sum([&](Index begin, Out terms, int worker) {
        value_(begin, u.subspan(begin, terms.size()), worker, terms.data());
        std::fill(terms.begin() + std::ssize(terms) / width_, terms.end(), 0.0);
        in_box(begin, terms, [&](Index first, Out part) { stencil_.add_energy(box, first, part); });
    }));
    for (const auto& [entry, pull] : load_) {
        sum.add(-pull * u[entry]);
    }
    sum.add(constant_);
    return value_.was_finite() ? sum.value() : NAN;
}

bool LocalEnergy::gradient(In u, In box, Out g) {
    strips_.each([&](Index begin, Index count, int worker) {
        const Out strip = g.subspan(begin, count);
        slopes_.write(begin, u.subspan(begin, count), strip, worker);
        in_box(begin, strip,
               [&](Index first, Out part) { stencil_.add_product(box, first, part); });
    });
    for (const auto& [entry, pull] : load_) {
        g[entry] -= pull;
    }
    return slopes_.was_finite();
}

bool LocalEnergy::potential_gradient(In u, Out g) {
    strips_.each([&](Index begin, Index count, int worker) {
        slopes_.write(begin, u.subspan(begin, count), g.subspan(begin, count), worker);
    });
    return slopes_.was_finite();
}

bool LocalEnergy::linearize(In u, Bands& bands) {
    bands.resize(width_);
    for (const auto& [row, column] : pairs_) {
        bands[column - row].resize(size());
    }
    strips_.each([&](Index begin, Index count, int worker) {
        const auto values = curvatures_(begin, u.subspan(begin, count), worker,
                                        width_ == 1 ? &bands[0][begin] : nullptr);
        for (std::size_t j = 0; width_ > 1 && j < pairs_.size(); ++j) {
            const auto [row, column] = pairs_[j];
            interleave(values[j], count / width_, width_, &bands[column - row][begin + row]);
        }
    });
    return curvatures_.was_finite();
}

void LocalEnergy::add_couplings(const Bands& bands, In v, Index begin, Out strip) const {
    for (Index b = 1; b < width_; ++b) {
        if (!bands[b].empty()) {
            add_products(&bands[b][begin], &v[begin + b], strip.first(strip.size() - b));
            add_products(&bands[b][begin], &v[begin], strip.subspan(b));
        }
    }
}

void LocalEnergy::product(const Bands& bands, In v, In box, Out hv) const {
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        const Out strip = hv.subspan(begin, count);
        in_box(begin, strip, [&](Index first, Out part) {
            stencil_.shifted_product(In(bands[0]).subspan(part.data() - hv.data()), box, first,
                                     part);
        });
        add_couplings(bands, v, begin, strip);
    });
}

void LocalEnergy::potential_product(const Bands& bands, In v, Out hv) const {
    std::ranges::transform(bands[0], v, hv.begin(), std::multiplies());
    add_couplings(bands, v, 0, hv);
}

void LocalEnergy::add_to_matrix(const Bands& bands, Index offset, plugin::Csr& matrix) const {
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        for (Index row = begin; row < begin + count; ++row) {
            const Index first = row - row % width_;
            Index entry = matrix.row_start[row];
            while (matrix.column[entry] != offset + first) {
                ++entry;
            }
            for (Index column = first; column < first + width_; ++column, ++entry) {
                const std::vector<double>& band = bands[std::abs(column - row)];
                matrix.value[entry] += band.empty() ? 0 : band[std::min(row, column)];
            }
        }
    });
}

}  // namespace phisd::formula
