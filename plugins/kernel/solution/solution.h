// One thread's own copy of some routes, which it changes in rounds that are either kept or undone.
#pragma once

#include <compare>
#include <vector>

#include "evaluation/evaluator.h"
#include "model/random.h"

namespace tourwright {

// Fewer skipped mandatory tasks beat any cost.
struct Score {
  int skipped = 0;
  Cost cost = 0;
  Score operator+(const Score& other) const { return {skipped + other.skipped, cost + other.cost}; }
  Score operator-(const Score& other) const { return {skipped - other.skipped, cost - other.cost}; }
  auto operator<=>(const Score&) const = default;
};

Score score_of(const Model& model, const Subproblem& subproblem, const Routes& routes);
void copy_part(const Subproblem& part, const Routes& from, Routes& to);

class Solution {
 public:
  // Values of `vehicle_of` that are no vehicle.
  static constexpr int kOut = kNone, kForeign = -2;

  struct Move {
    int task, from;
  };

  explicit Solution(const Model& model);

  // Takes up the subproblem's routes, which are already evaluated. Its tasks that are on none of them are out.
  void load(const Subproblem& subproblem, const Routes& routes);
  void store(Routes& routes) const;

  const Subproblem& subproblem() const { return *subproblem_; }
  const Route& route(int vehicle) const { return routes_[vehicle]; }
  int vehicle_of(int task) const { return vehicle_of_[task]; }
  const std::vector<int>& out() const { return out_; }
  const std::vector<int>& used() const { return used_; }
  // False for a vehicle of another subproblem.
  bool is_used(int vehicle) const { return is_used_[vehicle]; }
  const std::vector<int>& idle(int vehicle_type) const { return idle_[vehicle_type]; }
  const std::vector<int>& vehicle_types() const { return vehicle_types_; }
  int trips() const { return model_.hubs > 0 ? trips_ : count(used_); }
  // Calls `visit` with an empty vehicle of each type that has one, from a random type on, while it returns true.
  template <class Visitor>
  void for_idle_types(Random& random, const Visitor& visit) const {
    const int types = count(vehicle_types_);
    int index = types > 1 ? random.below(types) : 0;
    for (int step = 0; step < types; ++step) {
      const std::vector<int>& idle = idle_[vehicle_types_[index]];
      if (!idle.empty() && !visit(idle.back())) return;
      if (++index == types) index = 0;
    }
  }
  // The same, but first with those like each of the preferred vehicles: of its type, and of another at its start.
  template <class Visitor>
  void for_idle_types(std::span<const int> preferred, Random& random, const Visitor& visit) const {
    for (int vehicle : preferred) {
      const std::vector<int>& alike = idle_[model_.vehicles[vehicle].vehicle_type];
      if (!alike.empty() && !visit(alike.back())) return;
      if (const int beside = idle_beside(vehicle, random); beside != kNone && !visit(beside)) return;
    }
    for_idle_types(random, visit);
  }
  bool may_open_route() const { return count(used_) < subproblem_->max_active; }
  Evaluator& evaluator() { return evaluator_; }
  OtherRoutes other_routes(int vehicle) const;

  // Gives a route to change. Its tasks are then to be `assign`ed, and the route `evaluate`d.
  Route& edit(int vehicle);
  void assign(int task, int vehicle);
  // Marks a task for `remove_released`: all of it, or its delivery if its pickup is locked.
  void release(int task);
  void remove_released(int vehicle);
  // Takes out what is served of a bundle, and evaluates those routes. If that fails, the round must be undone.
  bool remove_bundle(const Bundle& bundle);
  // Whether this round leaves each bundle whole or out. No other round may be kept.
  bool keeps_bundles() const;
  // Evaluates a changed route, and says whether it keeps every rule. If not, it must be mended or the round undone.
  bool evaluate(int vehicle);
  // Swaps in a route that is already evaluated.
  void replace(Route& route);
  // Gives routes their cheapest times, together with all others if times are coupled. With `all_routes`, even routes
  // that need no schedule get one.
  void polish(const std::vector<int>& vehicles, bool all_routes, const std::function<bool()>& out_of_time);

  // Until `push_successors` or the round's end, a route may take times that are too late for visits on other routes.
  void allow_pushes() { successors_ = Successors::kPushedIfNeeded; }
  // Moves those visits later, and then the ones that follow them. If that fails, undo the round.
  bool push_successors();
  // Moves the times of a route and of those that it has lags with, until all hold. If that fails, undo the round.
  bool mend_lags(int vehicle);
  // Times all routes anew, in a random order and close to a random moment, and then together. No change to a single
  // route could move the whole fleet's day like this. If it fails, the round must be undone.
  bool retime_fleet(Random& random, Effort effort);
  bool retime_fleet(Random& random) { return retime_fleet(random, evaluator_.usual_effort); }

  const std::vector<int>& touched() const { return touched_; }
  // Each task that this round has moved, once, with where it was.
  const std::vector<Move>& moves() const { return moves_; }
  bool was_moved(int task) const { return is_moved_[task]; }
  Cost route_cost_change() const;
  Cost overload_cost_change() const;
  Score change() const;
  int overloaded_routes() const { return overloaded_; }
  void commit();
  void undo();

 private:
  int idle_beside(int vehicle, Random& random) const;
  void place(int task, int vehicle);
  void publish(int vehicle);
  bool push_from(int vehicle);
  void measure_fleet();
  void end_round();

  const Model& model_;
  Evaluator evaluator_;
  const Subproblem* subproblem_ = nullptr;
  std::vector<int> own_tasks_;
  Routes routes_, backups_;
  std::vector<int> vehicle_of_;
  std::vector<Time> started_;
  std::vector<int> out_, used_, vehicle_types_;
  std::vector<std::vector<int>> idle_;
  std::vector<int> task_slot_, vehicle_slot_;  // Where each is in its list.
  std::vector<char> is_used_, is_touched_, is_moved_;
  std::vector<int> touched_;
  std::vector<Move> moves_;
  std::vector<int> trips_of_;  // By vehicle.
  int trips_ = 0;
  Successors successors_ = Successors::kFixed;
  std::vector<int> pushers_;
  int overloaded_ = 0;  // As of the last commit.
  // The makespan, and what it would be without the route that starts first and the one that ends last.
  Makespan fleet_, runners_up_, committed_fleet_;
};

}  // namespace tourwright
