#pragma once

#include "runtime/numbers.hpp"

#include <monoscat/doubt.hpp>
#include <string>
#include <vector>

namespace monoscat {

/// What to tell the user about a change that was made to the data.
struct Remarks {
  std::vector<Doubt> doubts = {};
  std::vector<std::string> notes = {};

  bool empty() const { return doubts.empty() && notes.empty(); }
  void add(const Remarks& later) {
    doubts = joined(doubts, later.doubts);
    notes = joined(notes, later.notes);
  }
};

} // namespace monoscat
