// Puts a pool of tasks back, one at a time and each where it costs least.
#pragma once

#include "insertion/inserter.h"

namespace tourwright {

struct RecreateOptions {
  InsertOptions options;
  // The round is given up once it cannot but cost more than this, or skip more mandatory tasks than it did.
  Cost budget = kInfinity;
  // Optional tasks go in at up to this many times their penalty, and those that do not pay come out again at the end.
  // So a group that pays only together gets its chance.
  double penalty_factor = 1;
  bool on_trust = false;  // They go in at any cost, and stay.
  int left_out = kNone;   // A bundle that is taken out, so that others may have its room.
  int favoured = kNone;   // An empty vehicle that takes the first task it can, at any cost.
  bool absent_first = false;
  int spare_skips = 0;  // More mandatory tasks may be out after a round that tries one that was out before.
  int leader = kNone, leader_vehicle = kNone;  // A task that goes first, and into this vehicle.
  bool provider_follows = false;  // A task that needs another goes in first, and a provider follows it into its route.
};

class Recreate {
 public:
  Recreate(const Model& model, const Neighbourhood& neighbourhood, Solution& solution, Random& random)
      : model_(model),
        neighbourhood_(neighbourhood),
        solution_(solution),
        random_(random),
        inserter_(model, neighbourhood, solution, random) {}

  // Says whether the round is worth judging. If not, it must be undone.
  bool run(std::vector<int>& pool, const RecreateOptions& how);
  // Takes an optional task out if it costs more than its penalty.
  void drop_if_unprofitable(int task);
  // Empties a route of optional tasks if it costs more than their penalties.
  void clear_if_unprofitable(int vehicle);
  Inserter& inserter() { return inserter_; }

 private:
  enum class Turn { kPending, kGrouped, kUrgent, kUsual, kDependent };
  struct Ranked {
    Turn turn = Turn::kUsual;
    int depth = 0;
    float key;
    int drawn, task;
    auto operator<=>(const Ranked&) const = default;
  };
  // What a round may still skip and spend before it is sure to be undone.
  struct Allowance {
    int skips;
    Cost cost;
    // The mandatory tasks that were out and have not failed yet. Serving one of them is worth any cost.
    int absent = 0;
  };

  Allowance allowance_for(const std::vector<int>& pool, const RecreateOptions& how) const;
  void sort(std::vector<int>& pool, const RecreateOptions& how);
  void add_bundles(std::vector<int>& pool) const;
  void gather_bundles(std::vector<int>& pool) const;
  Cost worth_of(const Task& task, const RecreateOptions& how) const;
  bool give_up(int bundle, Allowance& allowance);
  bool lead_with(int task, int vehicle, std::vector<int>& pool, InsertOptions options);
  float key(int task, int order);

  const Model& model_;
  const Neighbourhood& neighbourhood_;
  Solution& solution_;
  Random& random_;
  Inserter inserter_;
  std::vector<Ranked> ranked_;
  std::vector<int> given_up_;  // The bundles that stay out in this round.
  Route trial_;
};

}  // namespace tourwright
