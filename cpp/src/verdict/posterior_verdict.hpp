// The doubt that the data do not decide the picture.
#pragma once

#include "fit/tables/task.hpp"
#include "verdict/verdict.hpp"

namespace monoscat {

/// The posterior is that of the leader. It learns as much as the answer needs.
Doubts judge_posterior(Posterior& posterior, const Fitted& fitted, double q_min);

} // namespace monoscat
