// The doubts of one call. A doubt that names a cause silences those that would only guess at it.
#pragma once

#include <functional>
#include <monoscat/doubt.hpp>
#include <optional>
#include <vector>

namespace monoscat {

using Doubts = std::vector<Doubt>;

inline Doubts listed(const std::optional<Doubt>& doubt) {
  return doubt ? Doubts{*doubt} : Doubts();
}
bool has_code(const Doubts& doubts, const std::string& code);

/// Whether one of the doubts silences any with this code.
bool silences(const Doubts& doubts, const std::string& code);
/// The doubts that neither an earlier doubt nor one before them in the list silences.
Doubts unsilenced(const Doubts& doubts, Doubts earlier = {});

/// Whether a doubt says what is wrong with the samples, so that no fit of them can be good.
inline bool names_a_fault(const Doubts& doubts) {
  return silences(doubts, doubt_codes::both_signs_needed);
}

/// Keeps each doubt that is not silenced, and tells it to the listener, which may be null.
class Verdict {
public:
  explicit Verdict(std::function<void(const Doubt&)> listener) : listener_(std::move(listener)) {}

  void add(const Doubts& doubts);
  const Doubts& doubts() const { return doubts_; }

private:
  std::function<void(const Doubt&)> listener_;
  Doubts doubts_;
};

} // namespace monoscat
