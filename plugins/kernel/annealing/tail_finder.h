// Finds where two routes had best exchange their tails. With time windows or full vehicles, few pairs of positions
// allow that at all, so a pair that is drawn at random nearly always fails.
#pragma once

#include <optional>

#include "annealing/ruin.h"

namespace tourwright {

struct TailSwap {
  Cut a, b;
};

// It knows legs, hard windows and loads. Other rules are left to the evaluation of the swap that it finds.
class TailFinder {
 public:
  TailFinder(const Model& model, Solution& solution) : model_(model), solution_(solution) {}

  // The cheapest swap near any two of the cuts, if one adds less than `ceiling`.
  std::optional<TailSwap> find(const std::vector<Cut>& cuts, Cost ceiling);

 private:
  // The positions near a cut at which its route may be parted.
  struct Side {
    const Route& route;
    const Vehicle& vehicle;
    int start;  // The last position before its head: that of the lock, or of loading at a hub.
    int first, last;
    // A bit for each of those after which a call at a hub goes on, or a pair with no end at a hub is aboard.
    std::uint32_t joined = 0;

    bool may_part(int after) const { return (joined >> (after - first) & 1) == 0; }
  };
  // What is loaded for the visits up to a position, and for those after it.
  struct Loads {
    Load head, tail;
  };

  Side side_of(Cut cut) const;
  void compare(const Side& a, const Side& b);
  Leg link(const Side& head, int head_after, const Side& tail, int tail_after) const;
  Cost way_home_change(const Side& head, const Side& tail, int tail_after) const;
  Loads loads_at(const Side& side, int capacity, int after) const;
  Cost overload_cost(const Side& a, int a_after, const Side& b, int b_after) const;

  const Model& model_;
  Solution& solution_;
  std::vector<Side> sides_;
  std::optional<TailSwap> best_;
  Cost ceiling_ = 0;
};

}  // namespace tourwright
