#include "secant/secant.hpp"

#include "index_check.hpp"
#include "secant/stepper.hpp"
#include "snapshot.hpp"

namespace phisd {

namespace {

/// Steps on a secant model while that makes progress. What it cannot finish, such as a runaway or
/// a critical point of too high an index, goes to the adaptive driver, which can recover.
class SecantDriver final : public Driver {
public:
    explicit SecantDriver(Session& session) : Driver(session), stepper_(session) {}

    void begin() override { refuge_ = session_.x(); }

    Ending run() override {
        if (!successor_) {
            if (std::optional<Ending> ending = economize()) {
                return *ending;
            }
            successor_ = make_adaptive_driver(session_);
            successor_->begin();
        }
        return successor_->run();
    }

    void load(const Snapshot& snapshot) override {
        if (!snapshot.vectors.contains("secant.refuge")) {
            successor_ = make_adaptive_driver(session_);
            successor_->load(snapshot);
            return;
        }
        take_all(snapshot, state_);
        take_vector(snapshot, "secant.refuge", session_.space.size(), refuge_);
        stepper_.load(snapshot);
        session_.load(snapshot);
    }

private:
    /// Steps allowed without halving the least residual: enough to climb several lengths.
    static constexpr Index patience = 80;
    /// While the index check is inconclusive, the residual is lowered this much, this many times.
    static constexpr double polishing = 0.01;
    static constexpr Index most_polishings = 4;

    struct State {
        double mark = infinity;  ///< The residual at the last progress.
        Index mark_step = 0;
        Index polishings = 0;
        double polish_target = infinity;

        template <class Self, class Visit>
        static void visit(Self& self, const Visit& f) {
            f("secant.mark", self.mark);
            f("secant.mark_step", self.mark_step);
            f("secant.polishings", self.polishings);
            f("secant.polish_target", self.polish_target);
        }
    };

    void save(Snapshot& snapshot) const override {
        if (successor_) {
            snapshot = successor_->snapshot();
            return;
        }
        put_all(snapshot, state_);
        put_vector(snapshot, "secant.refuge", refuge_);
        stepper_.save(snapshot);
    }

    /// Empty if the successor has to go on.
    std::optional<Ending> economize() {
        try {
            while (progresses()) {
                if (std::optional<Ending> stop =
                        report(stepper_.radius(), stepper_.lowest_curvature())) {
                    return stop;
                }
                const double target = std::min(session_.options.tolerance, state_.polish_target);
                if (session_.residual() <= target &&
                    (!session_.options.recover || stepper_.has_unstable_modes())) {
                    Ending ending = check();
                    if (!polishes(ending)) {
                        return stands(ending) ? std::optional(std::move(ending)) : std::nullopt;
                    }
                }
                stepper_.advance();
            }
            retreat();
        } catch (const secant::Breakdown&) {
            // The state is sound, and the successor says what is wrong with it.
        }
        return std::nullopt;
    }

    bool progresses() {
        if (stepper_.near_a_saddle() && session_.residual() < state_.mark / 2) {
            state_.mark = session_.residual();
            state_.mark_step = session_.steps();
            refuge_ = session_.x();
        }
        return session_.steps() - state_.mark_step <= patience;
    }

    /// Goes back to the last progress, or to the start.
    void retreat() {
        Vector gradient(refuge_.size());
        const double distance = session_.space.distance(refuge_, session_.x());
        if (session_.problem.gradient(refuge_, gradient) == Evaluation::ok) {
            session_.advance(refuge_, gradient, distance);
        }
    }

    [[nodiscard]] bool may_polish() const {
        return state_.polishings < most_polishings && session_.gradient_norm() > 0;
    }

    Ending check() {
        return judge(check_index(session_, {may_polish(), session_.options.recover}),
                     session_.index, session_.residual(), session_.options.tolerance);
    }

    bool polishes(const Ending& ending) {
        if (ending.status == Status::wrong_index || !may_polish() ||
            !ending.spectrum->improvable()) {
            return false;
        }
        ++state_.polishings;
        state_.polish_target = polishing * session_.residual();
        return true;
    }

    /// Whether no other driver could improve on the verdict.
    [[nodiscard]] bool stands(const Ending& ending) const {
        return ending.spectrum->near() && ending.spectrum->modes.cols() > 0 &&
               (ending.status != Status::wrong_index || !session_.options.recover);
    }

    secant::Stepper stepper_;
    State state_;
    Vector refuge_;
    std::unique_ptr<Driver> successor_;
};

}  // namespace

bool suits_secant_driver(const Session& session) {
    return session.problem.traits().costly_gradient && session.problem.differenced() &&
           !session.options.lead;
}

std::unique_ptr<Driver> make_secant_driver(Session& session) {
    return std::make_unique<SecantDriver>(session);
}

}  // namespace phisd
