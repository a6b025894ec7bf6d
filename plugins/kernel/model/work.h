// A measure of the search's effort that is the same on every machine, however busy. It paces the default search mode.
#pragma once

#include <cstdint>

namespace tourwright {

// The steps that take the search's time, each with about the nanoseconds that it takes. These are a least-squares fit
// to the time of a wide mix of requests.
enum class Step {
  kRound = 2500,
  kInsertion = 190,
  kRouteScan = 30,
  kPairScan = 61,
  kPosition = 2,
  kComputedPosition = 4,
  kRiddenNode = 16,
  kPlacement = 58,
  kEvaluation = 74,
  kNode = 2,
  kTimedNode = 14,
  kLevel = 8,
  kCopiedNode = 5,
  kBuiltNode = 39,
  kPauseState = 14,
  kTiedNode = 8,
  kCurveNode = 60,
  kLabel = 130,
  kDifference = 5,
  kEvent = 21,
  kCutEdge = 7,
  kTypedNode = 22,
  kPooledLeg = 70,
  kCandidateLeg = 50,
  kReversedNode = 2,
  kKick = 700,
  kArcLookUp = 12,
  kTailPair = 14,
};

// What this thread has done so far.
inline thread_local std::int64_t work_done = 0;

[[gnu::always_inline]] inline void spend(Step step, std::int64_t times = 1) {
  work_done += static_cast<int>(step) * times;
}

}  // namespace tourwright
