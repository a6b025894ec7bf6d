// A whole problem. It is never changed once prepared, so all threads share it.
#pragma once

#include <vector>

#include "model/arcs.h"
#include "model/primitives.h"
#include "model/travel.h"

namespace tourwright {

// The way from one stop to the next. Its cost holds all that is linear, the span's rate for its time included.
struct Leg {
  Cost cost = 0;
  float meters = 0;
  std::int32_t seconds = 0, delay = 0;
  Time time() const { return Time{seconds} + delay; }
};

struct Model {
  Time horizon = 0;
  std::vector<Stop> stops;
  std::vector<Task> tasks;
  std::vector<Vehicle> vehicles;
  std::vector<Profile> profiles;
  int resource_count = 0;
  std::vector<Load> demands;  // By stop, then resource.
  Arcs arcs;
  std::vector<Lag> lags;
  std::vector<Bundle> bundles;
  std::vector<bool> simultaneous;           // For each conflict.
  std::vector<Moment> moments;              // For each requirement.
  std::vector<std::vector<int>> providers;  // For each requirement.
  int max_active = 0;
  double makespan_rate = 0;

  bool has_time_constraints = false;  // It matters when a route reaches a visit, and not only how long the route is.
  bool has_visit_costs = false, has_soft_visits = false;
  bool has_visit_windows = false, has_several_windows = false;
  bool has_moving_visits = false;
  // Only pauses, lags and ride limits hide anything from a scan, so its first choice is nearly always right.
  bool is_easily_guessed = true;
  bool has_free_pairs = false;  // Pairs with no end at a hub.
  bool may_overload = false;    // Some additive capacity has a limit.
  int hubs = 0;
  int vehicle_types = 0;
  std::vector<std::vector<int>> types_by_start;  // By the row of the place that their vehicles start at.

  // Derives the fields that are not primitives, here and in the tasks and vehicles.
  void prepare();
  void renumber_places();
  void find_hubs();

  // Windows and free pairs make neighbouring plans differ far more in cost.
  bool is_rugged() const { return has_visit_windows || has_free_pairs; }
  // On a sphere, no way is shorter than the direct one, unless a visit ends elsewhere than it begins.
  bool has_shortcuts(const Vehicle& vehicle) const {
    return !profiles[vehicle.profile].is_sphere() || !arcs.empty() || has_moving_visits;
  }
  bool couples_times() const { return !lags.empty() || makespan_rate > 0; }
  Load demand(int stop, int resource) const { return demands[std::size_t(stop) * resource_count + resource]; }
  const Task& task_at(int stop) const { return tasks[stops[stop].task]; }

  Time duration(const Vehicle& vehicle, const Stop& stop) const {
    if (vehicle.extra_durations.empty()) return stop.duration;
    return std::min(kUnreachable, stop.duration + vehicle.extra_durations[stop.kind]);
  }

  // What serving a stop costs, whenever and wherever that is. A task's cost on the vehicle falls on its first stop.
  Cost visit_cost(int vehicle, const Stop& stop) const {
    const Task& task = tasks[stop.task];
    return stop.cost + (stop.is_pickup || task.pickups.empty() ? task.cost_on(vehicle) : 0);
  }

  // The cost of a vehicle's legs if it serves only this task, at the first of its alternatives.
  Cost round_trip(int vehicle, int task) const {
    const Vehicle& rules = vehicles[vehicle];
    const int first = tasks[task].first_stops()[0];
    const int last = tasks[task].last_stops()[0];
    const Cost ride = first == last ? 0 : leg(rules, first, last).cost;
    return leg(rules, rules.start, first).cost + ride + leg(rules, last, rules.end).cost;
  }

  [[gnu::always_inline]] Leg leg(const Vehicle& vehicle, int source, int target) const {
    const Stop &from = stops[source], &to = stops[target];
    return leg(vehicle, profiles[vehicle.profile].cell(from.row, to.column), source, target);
  }

  [[gnu::always_inline]] Leg leg(const Vehicle& vehicle, MatrixCell cell, int source, int target) const {
    if (vehicle.travel_multiple != 1 && cell.seconds < kUnreachable)
      cell.seconds =
          static_cast<std::int32_t>(std::min<double>(kUnreachable, cell.seconds * vehicle.travel_multiple + 0.5));
    Leg found{vehicle.per_meter * cell.meters + vehicle.per_second * cell.seconds, cell.meters, cell.seconds, 0};
    if (!arcs.empty()) add_arc(vehicle, source, target, found);
    return found;
  }

  void add_arc(const Vehicle& vehicle, int source, int target, Leg& found) const {
    const ArcCharge charge = arcs.charge(stops[source].source_class, stops[target].target_class, found.meters);
    found.delay = static_cast<std::int32_t>(charge.delay);
    found.cost += charge.cost + vehicle.span.rate * charge.delay;
  }
};

// Some tasks and the vehicles that may serve them.
struct Subproblem {
  std::vector<int> tasks, vehicles;
  int max_active = 0;
};

// Splits the model into parts that share no vehicle and no rule, largest first. Tasks that no vehicle may serve and
// vehicles that are not available are in none.
std::vector<Subproblem> independent_parts(const Model& model);

std::vector<int> one_vehicle_of_each_type(const Model& model, const Subproblem& subproblem);

}  // namespace tourwright
