// How far along a search is: by the rounds or the work that it has done, or by the clock.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

#include "model/units.h"

namespace tourwright {

// Shared with the caller's thread while a search runs.
struct Control {
  std::atomic<bool> stopped = false;
  // The best plan so far. `skipped` is kNone until there is one.
  std::atomic<double> cost = 0;
  std::atomic<int> skipped = kNone;
};

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// What one thread has done in one part's search.
struct Tally {
  std::int64_t rounds = 0, work = 0;
};

// The search ends with whichever runs out first: its rounds, its work or its time.
struct StoppingCriterion {
  const Control* control = nullptr;
  double deadline = kInfinity;  // Nothing but a first plan goes on past this.
  double most_rounds = kInfinity, most_work = kInfinity;
  // It may end after less work than that, once it has done this much and this many rounds.
  double enough_work = kInfinity, enough_rounds = kInfinity;
  // From this moment until the deadline, the search is kept at least as far along as the clock.
  double paced_from = kInfinity;
  // Whether the rounds and the work are extended while mandatory tasks are still getting in, and by what share so far.
  bool is_extensible = false;
  double extension = 0;
  // Progress is 1 when this share of the whole search is done.
  double share = 1;
  double grace = 0;  // The seconds past the deadline that finishing a first plan may take.

  StoppingCriterion with_grace() const { return {.control = control, .deadline = deadline + grace}; }

  bool is_over() const { return control->stopped.load(std::memory_order_relaxed) || seconds_now() >= deadline; }

  // From 0 to 1. It is infinite once the search is over, so that it passes even a goal that rounded to more than 1.
  double progress(Tally done) const {
    const double now = seconds_now();
    if (control->stopped.load(std::memory_order_relaxed) || now >= deadline) return kInfinity;
    const double enough = std::min(done.rounds / enough_rounds, done.work / enough_work);
    const double counted = std::max({done.rounds / most_rounds, done.work / most_work, enough}) - extension;
    const double timed = now > paced_from ? (now - paced_from) / (deadline - paced_from) : -kInfinity;
    return std::max(counted, timed) / share;
  }
};

}  // namespace tourwright
