#include "cli/terminal.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/process.hpp"

namespace phisd::host {
namespace {

std::string rounded_or_dash(double value) {
    return std::isnan(value) ? "-" : fmt::format("{:.3e}", value);
}

}  // namespace

Terminal::Terminal() { console::hold(); }

void Terminal::notice(const std::string& text) { console::notice(text); }

bool Terminal::cancelled() { return interrupt_requested(); }

void Terminal::warn(const std::string& text) { console::error(text); }

void Terminal::before_loading_plugins(Index threads) { limit_library_threads(threads); }

void Terminal::before_writing_files() { catch_interrupts(); }

void Terminal::show_step(const Progress& progress, const Traits& traits) {
    const Record& record = progress.record;
    last_step_ = std::chrono::steady_clock::now();
    check_shown_ = false;
    const std::string heading =
        fmt::format("{:>7} {:>11} {:>11} {:>11} {:>10} {:>9}", "step", "residual", "step length",
                    traits.non_gradient ? "rightmost" : "lowest eig", "gradients", "solves");
    console::progress(
        heading,
        fmt::format("{:>7} {:>11.3e} {:>11} {:>11} {:>10} {:>9}", record.step, record.residual,
                    rounded_or_dash(record.step_length),
                    rounded_or_dash((traits.non_gradient ? -1 : 1) * record.lowest_eigenvalue),
                    record.counts.gradients, record.counts.metric_solves),
        console::is_milestone(record.step));
    if (record.step > 0) {
        console::release();
    }
}

void Terminal::show_check(const Counts& spent) {
    // Most checks are over before anyone could wonder.
    constexpr std::chrono::seconds patience{1};
    const auto now = std::chrono::steady_clock::now();
    if (now - last_step_ < patience) {
        return;
    }
    constexpr std::string_view columns = "{:>11} {:>10} {:>10} {:>9}";
    console::progress(
        fmt::format(columns, "index check", "gradients", "products", "solves"),
        fmt::format(columns, "", spent.gradients, spent.hessian_products, spent.metric_solves),
        !std::exchange(check_shown_, true));
}

void Terminal::show_landscape(const LandscapeProgress& progress) {
    constexpr std::string_view columns = "{:>9} {:>7} {:>7} {:>8}";
    console::progress(fmt::format(columns, "searches", "points", "failed", "waiting"),
                      fmt::format(columns, progress.searches, progress.points, progress.failures,
                                  progress.waiting),
                      console::is_milestone(batches_++));
    if (progress.points > 0) {
        console::release();
    }
}

void Terminal::show_survey(const SurveyProgress& progress, Index starts) {
    constexpr std::string_view columns = "{:>9} {:>9} {:>7}";
    console::progress(fmt::format(columns, "searches", "of", "points"),
                      fmt::format(columns, progress.searches, starts, progress.ends),
                      console::is_milestone(batches_++));
}

void Terminal::show_row(const std::string& heading, const std::string& row) {
    console::progress(heading, row, console::is_milestone(batches_++));
    console::release();
}

int conclude(Run& run, const Outcome& outcome, const std::string& summary) {
    console::print(console::json() ? dump(outcome.json) : summary);
    if (outcome.write_failure) {
        console::error(outcome.write_failure->what());
        return exit_code(outcome.write_failure->status);
    }
    const Status status = outcome.status;
    if (status == Status::plugin_error || status == Status::bad_input) {
        console::error(outcome.json.value("message", ""));
    }
    if (run.folder() != nullptr && (status == Status::interrupted || status == Status::max_iter)) {
        console::notice(fmt::format("go on with: phisd-host --resume {}{}",
                                    run.folder()->path().string(),
                                    status == Status::max_iter ? ", and a higher limit" : ""));
    }
    return exit_code(status);
}

}  // namespace phisd::host
