// How a run reaches its user. The application layer prints nothing itself.
#pragma once

#include <phisd/core/landscape.hpp>
#include <phisd/core/search.hpp>
#include <phisd/core/survey.hpp>

namespace phisd::host {

/// Says something that the user should know, and that does not stop the run.
using Notice = std::function<void(const std::string&)>;

class FrontEnd {
public:
    virtual ~FrontEnd() = default;

    // Any thread may call these two.
    virtual void notice(const std::string& text) = 0;
    virtual bool cancelled() = 0;
    /// A part of the output has failed, and the rest is written.
    virtual void warn(const std::string& text) { notice(text); }

    // For a front end that owns the process.
    /// `threads` is the most that the plugins' libraries should start.
    virtual void before_loading_plugins(Index /*threads*/) {}
    /// From here on the run should be cancelled, and not killed.
    virtual void before_writing_files() {}

    virtual void show_step(const Progress& /*progress*/, const Traits& /*traits*/) {}
    virtual void show_check(const Counts& /*spent*/) {}
    virtual void show_landscape(const LandscapeProgress& /*progress*/) {}
    virtual void show_survey(const SurveyProgress& /*progress*/, Index /*starts*/) {}
    /// A line of a table of progress. The run is under way once it shows one.
    virtual void show_row(const std::string& /*heading*/, const std::string& /*row*/) {}
};

}  // namespace phisd::host
