#include "model/call_watch.hpp"

#include <fmt/format.h>

namespace phisd {

CallWatch::CallWatch(Problem& problem, const Meter& meter, std::optional<Index> most_calls)
    : problem_(problem), meter_(meter), most_calls_(most_calls) {
    if (most_calls && *most_calls < 1) {
        throw BadInput(
            fmt::format("the limit on gradient calls must be 1 or more, not {}", *most_calls));
    }
    outer_ = problem.watch([this](bool gradient) { before_call(gradient); });
}

void CallWatch::check(const CheckObserver& observer, Counts& spent,
                      const std::function<void()>& work) {
    const Counts others = add_counts(meter_.counts(), spent, -1);
    const auto so_far = [&] { return add_counts(meter_.counts(), others, -1); };
    const auto end = [&] {
        goes_on_ = nullptr;
        spent = so_far();
    };
    goes_on_ = [&] { return !Space(problem_).any(observer && !observer(so_far())); };
    try {
        work();
    } catch (...) {
        end();
        throw;
    }
    end();
}

void CallWatch::before_call(bool gradient) {
    if (outer_) {
        outer_(gradient);
    }
    if (gradient && most_calls_ && meter_.counts().gradients >= *most_calls_) {
        throw Stopped(Status::max_iter,
                      fmt::format("the limit of {} gradient calls was reached{}", *most_calls_,
                                  goes_on_ ? " in the index check" : ""));
    }
    if (goes_on_ && !goes_on_()) {
        throw Stopped(Status::interrupted, "interrupted in the index check");
    }
}

}  // namespace phisd
