#include "check/operators.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd::check {

namespace {

struct Group {
    Index first = 0;
    Index last = 0;
    Mismatch worst;
};

/// The worst of `count` equal parts of a group. One unknown is given the weight 1, so that what is
/// measured is an entry itself.
Group worst_part(const Group& whole, Index count, In weights, const Measure& measure) {
    const Index length = whole.last - whole.first;
    Group worst;
    for (Index part = 0; part < count; ++part) {
        Group group{whole.first + length * part / count, whole.first + length * (part + 1) / count};
        Vector direction(weights.size());
        for (Index i = group.first; i < group.last; ++i) {
            direction[i] = group.last - group.first == 1 ? 1 : weights[i];
        }
        group.worst = measure(direction);
        if (part == 0 || group.worst.severity() > worst.worst.severity()) {
            worst = group;
        }
    }
    return worst;
}

Columns random_block(Index n) {
    constexpr Index count = 3;
    Columns block;
    block.rows = n;
    block.values = random_weights(n * count, 1);
    return block;
}

}  // namespace

Mismatch compare(In value, In expected, double relative, double absolute) {
    const double typical = rms(expected);
    Mismatch worst;
    for (Index i = 0; i < std::ssize(value); ++i) {
        worst.keep_worse(
            {i, value[i], expected[i], relative * (std::abs(expected[i]) + typical) + absolute});
    }
    return worst;
}

Located locate(In weights, const Measure& measure) {
    // Small groups keep a large unknown from hiding a small one, and cost a pass over all each.
    constexpr Index most_groups = 64;
    constexpr Index work = 65536;
    const Index n = std::ssize(weights);
    const Index groups = std::min(n, std::clamp<Index>(work / n, 1, most_groups));
    const Group top = worst_part({0, n}, groups, weights, measure);
    Group group = top;
    while (top.worst.fails() && group.last - group.first > 1) {
        group = worst_part(group, 2, weights, measure);
    }
    return group.worst.fails() ? Located{group.worst, group.first} : Located{top.worst};
}

Finding judged_in_matrix(const Located& found, const std::string& value,
                         const std::string& expected) {
    std::vector entry{found.worst.entry};
    if (found.unknown) {
        entry.push_back(*found.unknown);
    }
    return judged(found.worst, entry, value, expected);
}

Finding check_symmetric(const std::string& call, Index n, const Map& op, double relative) {
    const auto against = [&](const Vector& u) {
        const Vector image = op(u);
        return locate(random_weights(n, 2), [&](In v) {
            const Vector own = op(v);
            const double typical = rms(u) * norm(own) + rms(v) * norm(image);
            return Mismatch{0, dot(v, image), dot(u, own), relative * typical};
        });
    };
    const Located column = against(random_weights(n, 3));
    if (column.unknown) {
        Vector unit(n);
        unit[*column.unknown] = 1;
        if (const Located row = against(unit); row.unknown) {
            return judged(row.worst, {*row.unknown, *column.unknown}, call, "its transpose");
        }
    }
    return judged(column.worst, {}, "u'Av by " + call, "v'Au");
}

Finding check_positive(const std::string& call, Index n, const Map& op, bool definite) {
    // The start has 1/sqrt(n) of every mode, so none is left unseen at this residual.
    constexpr double exhausted = 1e-8;
    constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
    const Index most_steps = std::clamp<Index>(4'000'000 / n, 10, 100);
    Vector residual = random_weights(n, 4);
    Vector p = residual;
    const double first = dot(residual, residual);
    double least = std::numeric_limits<double>::infinity();
    double largest = 0;
    double square = first;
    for (Index step = 0; step < most_steps && square > exhausted * exhausted * first; ++step) {
        const Vector image = op(p);
        const double curvature = dot(p, image) / dot(p, p);
        least = std::min(least, curvature);
        largest = std::max(largest, norm(image) / norm(p));
        if (definite ? curvature <= rounding * largest : curvature < -agreement * largest) {
            const Index entry =
                std::ranges::max_element(p, {}, [](double v) { return std::abs(v); }) - p.begin();
            return failed(
                fmt::format("{} has v'Av / v'v = {:.3g} for a v that is largest in entry {}", call,
                            curvature, entry),
                {entry});
        }
        if (curvature <= rounding * largest) {
            break;
        }
        residual = added(residual, -square / dot(p, image), image);
        const double next = dot(residual, residual);
        p = added(residual, next / square, p);
        square = next;
    }
    return passed(fmt::format("the least curvature of {} found is {:.3g}", call, least));
}

Map singly(BlockMap op) {
    return [op = std::move(op)](In v) {
        Vector out(v.size());
        op(v, out);
        return out;
    };
}

Finding check_block(const std::string& call, Index n, const BlockMap& op) {
    const Columns block = random_block(n);
    Columns together(n, block.cols());
    op(block.view(), together.view());
    Mismatch worst;
    for (Index j = 0; j < block.cols(); ++j) {
        worst.keep_worse(compare(together.col(j), singly(op)(block.col(j)), agreement));
    }
    return judged(worst, {worst.entry}, call + " of a block", "that of one vector");
}

Finding check_linear(const std::string& call, Index n, const Map& op) {
    constexpr double factor = -1.7;
    const Vector u = random_weights(n, 5);
    const Vector v = random_weights(n, 6);
    const Vector image = op(u);
    const Mismatch worst = compare(op(added(u, factor, v)), added(image, factor, op(v)), agreement,
                                   agreement * rms(image));
    return judged(worst, {worst.entry}, call + " of a sum", "the sum of its parts");
}

Finding check_block_written(const std::string& call, Index n, const BlockMap& op) {
    Columns block = random_block(n);
    Finding finding = check_written(call, n * block.cols(), [&](Out out) {
        op(block.view(), {out.data(), n, block.cols()});
        return std::ssize(out);
    });
    const Mismatch change = compare(block.values, random_block(n).values, 0);
    return change.fails()
               ? failed(fmt::format("{} changes entry {} of its input", call, change.entry),
                        {change.entry})
               : finding;
}

Finding first_failure(const std::vector<std::function<Finding()>>& checks) {
    Finding finding;
    for (const auto& check : checks) {
        finding = check();
        if (finding.verdict == Verdict::failed) {
            break;
        }
    }
    return finding;
}

}  // namespace phisd::check
