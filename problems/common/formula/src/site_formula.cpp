#include <phisd/formula/site_formula.hpp>

#include <phisd/authors/noise.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace phisd::formula {

namespace {

/// The usual strides are spelt out, so that their loops are vectorised.
template <class Loop>
void with_stride(Index stride, const Loop& loop) {
    if (stride == 2) {
        loop(std::integral_constant<Index, 2>());
    } else if (stride == 3) {
        loop(std::integral_constant<Index, 3>());
    } else {
        loop(stride);
    }
}

PHISD_VECTORISED void pick_out(const double* values, Index stride, Out out) {
    with_stride(stride, [values, out](auto step) {
        const Index count = std::ssize(out);
#pragma omp simd
        for (Index i = 0; i < count; ++i) {
            out[i] = values[i * step];
        }
    });
}

}  // namespace

Variables field_variables(std::vector<std::string> names, int dimensions) {
    constexpr std::array coordinates{" and x", ", x and y", ", x, y and z"};
    std::string summary =
        fmt::format("the variables are {}{}", fmt::join(names, ", "), coordinates[dimensions - 1]);
    if (names.empty()) {
        summary = "the variables are the coordinates";
    }
    const auto find = [names = std::move(names),
                       dimensions](std::string_view name) -> std::optional<Index> {
        if (name != "x" && name != "y" && name != "z") {
            const auto found = std::ranges::find(names, name);
            return found == names.end() ? std::nullopt
                                        : std::optional(first_component + (found - names.begin()));
        }
        if (name[0] - 'x' >= dimensions) {
            throw plugin::BadInput(fmt::format("there is no {} with dim={}", name, dimensions));
        }
        return name[0] - 'x';
    };
    // x[0] is the coordinate x, and q[0] is the component q1.
    const auto find_entry = [find](std::string_view name, Index entry) {
        if (name == "x" && entry > 2) {
            throw plugin::BadInput("x has an entry for each axis, and no more");
        }
        return find(name == "x" ? std::string(1, "xyz"[entry])
                                : fmt::format("{}{}", name, entry + 1));
    };
    return {find, std::move(summary), find_entry};
}

void interleave(const double* values, Index count, Index stride, double* out) {
    with_stride(stride, [=](auto step) {
        for (Index i = 0; i < count; ++i) {
            out[i * step] = values[i];
        }
    });
}

std::span<double* const> SiteFormula::operator()(Index begin, In u, int worker, double* first) {
    const auto fetch = [&](Index variable, Out room) -> const double* {
        if (variable < first_component) {
            sites_.coordinates(variable, begin / width_, room);
        } else if (width_ == 1) {
            return u.data();
        } else {
            pick_out(&u[variable - first_component], width_, room);
        }
        return room.data();
    };
    return formula_(std::ssize(u) / width_, worker, fetch, first);
}

void SiteFormula::write(Index begin, In u, Out out, int worker) {
    const auto values = (*this)(begin, u, worker, width_ == 1 ? out.data() : nullptr);
    for (Index c = 0; width_ > 1 && c < width_; ++c) {
        interleave(values[c], std::ssize(u) / width_, width_, &out[c]);
    }
}

void write_start(const plugin::Host& host, std::span<const Term> terms,
                 const problems::Sites& sites, std::uint64_t seed, Out u) {
    const Index width = std::ssize(terms);
    bool finite = true;
    for (Index c = 0; c < width; ++c) {
        StripFormula formula(terms.subspan(c, 1), host.threads());
        problems::Strips(host, sites.count()).each([&](Index first, Index count, int worker) {
            const auto fetch = [&](Index variable, Out room) -> const double* {
                if (variable < first_component) {
                    sites.coordinates(variable, first, room);
                    return room.data();
                }
                sites.for_runs(first, count, [&](Index done, Index point, Index length) {
                    for (Index i = 0; i < length; ++i) {
                        room[done + i] = plugin::normal_noise(seed, (point + i) * width + c);
                    }
                });
                return room.data();
            };
            interleave(formula(count, worker, fetch)[0], count, width, &u[first * width + c]);
        });
        finite = finite && formula.was_finite();
    }
    if (!finite) {
        const auto fault = std::ranges::find_if(u, [](double v) { return !std::isfinite(v); });
        throw plugin::BadInput(fmt::format("start is not finite at {}; change its formula",
                                           sites.place((fault - u.begin()) / width)));
    }
}

}  // namespace phisd::formula
