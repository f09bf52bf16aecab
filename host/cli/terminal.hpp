// The command line as the front end of a run.
#pragma once

#include <chrono>
#include <utility>

#include "app/finish.hpp"

namespace phisd::host {

/// Bad input gets one line, so notices and progress are held back until the run is under way.
class Terminal : public FrontEnd {
public:
    Terminal();

    void notice(const std::string& text) override;
    bool cancelled() override;
    void warn(const std::string& text) override;
    void before_loading_plugins(Index threads) override;
    void before_writing_files() override;
    void show_step(const Progress& progress, const Traits& traits) override;
    void show_check(const Counts& spent) override;
    void show_landscape(const LandscapeProgress& progress) override;
    void show_survey(const SurveyProgress& progress, Index starts) override;
    void show_row(const std::string& heading, const std::string& row) override;

private:
    std::chrono::steady_clock::time_point last_step_ = std::chrono::steady_clock::now();
    bool check_shown_ = false;
    Index batches_ = 0;
};

/// Prints the summary or the JSON, then any failure, and returns the exit code.
int conclude(Run& run, const Outcome& outcome, const std::string& summary);

}  // namespace phisd::host
