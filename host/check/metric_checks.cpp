#include <fmt/format.h>

#include <limits>

#include "check/suite.hpp"

namespace phisd::check {

namespace {

BlockMap solves_of(Metric& metric) {
    return [&metric](ConstBlock b, Block out) { metric.solve(b, out); };
}

BlockMap products_of(Metric& metric) {
    return [&metric](ConstBlock v, Block out) { metric.apply(v, out); };
}

/// Runs a check on `solve`, and on `apply` if there is one.
Finding on_both(Metric& metric, const std::function<Finding(const char*, const BlockMap&)>& check) {
    Finding finding = check("solve", solves_of(metric));
    if (finding.verdict != Verdict::failed && metric.has_apply()) {
        if (Finding second = check("apply", products_of(metric));
            second.verdict == Verdict::failed) {
            return second;
        }
    }
    return finding;
}

Finding check_inverse(Index n, Metric& metric) {
    if (!metric.has_apply()) {
        return skipped("there is no apply, so the classic method cannot use this metric");
    }
    const Map solve = singly(solves_of(metric));
    const Map apply = singly(products_of(metric));
    const Vector weights = random_weights(n, 14);
    // A stable solve leaves a residual of some roundings times |M| |y|, however ill M is.
    const double backward =
        1000 * std::numeric_limits<double>::epsilon() * max_norm(apply(weights));
    const Located found = locate(weights, [&](In b) {
        const Vector y = solve(b);
        return compare(apply(y), b, agreement, backward * max_norm(y));
    });
    return judged_in_matrix(found, "apply after solve", "the identity");
}

Finding check_same(Index n, Metric& metric, Metric& twin, const char* which, const char* other) {
    const Vector b = random_weights(n, 15);
    const Mismatch worst =
        compare(singly(solves_of(metric))(b), singly(solves_of(twin))(b), repetition);
    return judged(worst, {worst.entry}, which, other);
}

}  // namespace

void check_metric(const ProblemUnderTest& tested, Metric& metric, Metric& twin,
                  Findings& findings) {
    const Index n = tested.size();
    const UpdateContext context{.index = std::min(tested.traits().index, n)};
    findings.run("update", [&] {
        metric.update(tested.point(), context);
        return passed(fmt::format("another costs as much as {:.3g} solves", metric.update_cost()));
    });
    if (findings.count(Verdict::failed) > 0) {
        return;
    }
    const auto both = [&](const char* name, const auto& check) {
        findings.run(name, [&] { return on_both(metric, check); });
    };
    both("outputs", [&](auto call, const auto& op) { return check_block_written(call, n, op); });
    both("block", [&](auto call, const auto& op) { return check_block(call, n, op); });
    both("linear", [&](auto call, const auto& op) { return check_linear(call, n, singly(op)); });
    both("symmetric",
         [&](auto call, const auto& op) { return check_symmetric(call, n, singly(op)); });
    both("positive",
         [&](auto call, const auto& op) { return check_positive(call, n, singly(op), true); });
    findings.run("inverse", [&] { return check_inverse(n, metric); });
    findings.run("repeatable", [&] {
        twin.update(tested.other_point(), context);
        twin.restore({});
        twin.update(tested.point(), context);
        return check_same(n, twin, metric, "solve after an earlier search", "a new instance");
    });
    findings.run("memory", [&] {
        metric.update(tested.other_point(), context);
        twin.restore({});
        twin.update(tested.other_point(), context);
        if (const Vector memory = metric.save(); !memory.empty()) {
            twin.restore(memory);
        }
        return check_same(n, twin, metric, "solve after restore", "the instance that was saved");
    });
}

}  // namespace phisd::check
