// The doubts about a fit. They are read from the search's report, and nothing is fitted for them.
#pragma once

#include "fit/fit.hpp"
#include "fit/tables/task.hpp"
#include "verdict/verdict.hpp"

namespace monoscat {

/// `earlier` has the doubts about the data, which may name the cause of a poor fit.
Doubts judge_fit(const Fitted& fitted, const Settings& settings, const Doubts& earlier);

Doubts judge_factors(const Factors& factors, bool q_min_given);

/// A doubt if the data do not decide the picture. The posterior is that of the leader. It learns as
/// much as the answer needs.
Doubts judge_posterior(Posterior& posterior, const Fitted& fitted, double q_min);

} // namespace monoscat
