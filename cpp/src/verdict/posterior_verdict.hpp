// How sure a fit is: the doubt that the data do not decide it, and its error bars.
#pragma once

#include "fit/search/report.hpp"
#include "fit/uncertainty/posterior.hpp"
#include "result/physical_values.hpp"

namespace monoscat {

/// What the image was made from.
struct Imaging {
  const std::vector<Measurement>& measurements;
  const Grid& pixels;
  const RefineSettings& settings;
  /// Null unless the image is of a change.
  const KnownModel* known = nullptr;
};

/// Adds the doubt to the refinement of a report, and the error bars if the settings ask for them.
/// Its q_min must be final. The posterior is the leader's; null stands for the Laplace one.
void add_uncertainty(Refinement& refinement, const Report& report, const Imaging& imaging,
                     std::shared_ptr<Posterior> posterior = nullptr);

} // namespace monoscat
