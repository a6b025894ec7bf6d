// The search of one independent part, from its first plan to its final times, on one thread or several.
#pragma once

#include <memory>

#include "annealing/cooling.h"
#include "search/first_plan.h"
#include "search/fleet_reduction.h"
#include "search/long_trips.h"

namespace tourwright {

// What the searches of all parts share. Each touches only its own vehicles' routes and its own tasks' neighbours.
struct Workspace {
  const Model& model;
  std::vector<PlannedRoute> given;  // By vehicle.
  Neighbourhood neighbourhood;
  Routes best;
  Control& control;
  std::uint64_t seed;
};

// What one thread keeps from part to part.
struct Worker {
  explicit Worker(const Workspace& space)
      : annealer(space.model, space.neighbourhood, 0),
        current(space.model.vehicles.size()),
        best(space.model.vehicles.size()) {}

  Annealer annealer;
  Routes current, best;
};

class PartSearch {
 public:
  PartSearch(Workspace& space, const Subproblem& part, std::span<const std::unique_ptr<Worker>> workers);

  // Each of these leaves the part's best routes in the workspace.
  void start(const StoppingCriterion& stopping);
  void improve(StoppingCriterion stopping, std::span<const std::unique_ptr<Worker>> workers);
  void finish(Worker& worker, const std::function<bool()>& out_of_time);

  Score score() const { return score_; }
  int served_at_first() const { return served_at_first_; }

 private:
  // The mandatory tasks that the best plan skips, though some vehicle could serve each.
  int missing() const { return std::max(0, score_.skipped - infeasible_alone_); }
  Cost find_neighbours(const Subproblem& among, const StoppingCriterion& stopping);
  std::vector<LongTrips> deal_long_trips() const;
  std::vector<int> keep_reordered(std::vector<LongTrips>& hands);
  double descend_long_trips(const StoppingCriterion& stopping);
  void reorder_long_trips(const StoppingCriterion& stopping);
  void anneal(StoppingCriterion& stopping);
  Stage basic_stage(double from, double to) const;
  Stage plan_stage(double from, double to);
  void run_stage(const Stage& stage, const StoppingCriterion& stopping, bool meeting);
  void run_trial_stage(FleetReduction& reduction, double from, double to, const StoppingCriterion& stopping);
  void report(Score score);
  void run_regions(const Stage& stage, const StoppingCriterion& stopping);
  void run_chains(const Stage& stage, const StoppingCriterion& stopping, bool meeting);
  void keep(const Routes& routes);
  void go_on_from(const Routes& routes);
  void repair_overload();
  bool may_overload() const;
  void reseed(std::uint64_t salt);
  bool suits_regions() const;
  double overloaded_share(const Routes& routes) const;
  bool is_overloaded(const Routes& routes) const;

  Workspace& space_;
  const Model& model_;
  Subproblem part_;
  std::span<const std::unique_ptr<Worker>> workers_;
  Cooling cooling_;
  bool minimise_unassigned_ = true;
  int served_at_first_ = 0;
  int infeasible_alone_ = 0;  // Mandatory tasks that no vehicle can serve even alone.
  Score score_;
};

}  // namespace tourwright
