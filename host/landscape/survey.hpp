// The searches from many starts as JSON, as a summary and as CSV.
#pragma once

#include <phisd/core/survey.hpp>

#include "landscape/points.hpp"

namespace phisd::host {

struct SurveyVerdict {
    Status status = Status::converged;
    std::string message;
};

/// `converged` if all `starts` were searched and any search converged; else `interrupted`, or the
/// most frequent status.
SurveyVerdict judge_survey(const Survey& survey, Index starts);

/// All but `settings`, which `finish` adds.
Json survey_json(const Survey& survey, const SurveyVerdict& verdict, Problem& problem,
                 const OutputFolder* folder);

std::string survey_summary(const Survey& survey, const SurveyVerdict& verdict,
                           const Traits& traits);

/// A row for each start. A number that is not known is an empty cell.
std::string survey_csv(const Survey& survey);

}  // namespace phisd::host
