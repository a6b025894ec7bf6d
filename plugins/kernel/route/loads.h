// Resources carried along a route.
#pragma once

#include "route/route.h"

namespace tourwright {

// Where a task would go: `first` after position `first_after` and, for a pair, `second` after `second_after`. Both
// positions are those of the route as it is.
struct Placement {
  int vehicle = kNone;
  int first = kNone, first_after = 0;
  int second = kNone, second_after = 0;

  void apply(const Model& model, Route& route) const {
    if (second != kNone) route.insert(model, second, second_after);
    route.insert(model, first, first_after);
  }
};

// Recomputes the route's levels, overload and peak cost, and says whether its other capacities hold.
bool refresh_loads(const Model& model, Route& route);

// By how much a stop's demand, if it is aboard on leaving `position`, would at least add to the route's overload.
inline double overload_at(const Model& model, const Route& route, int stop, int position) {
  double sum = 0;
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index) {
    const Capacity& capacity = capacities[index];
    if (!capacity.additive) continue;
    const Load demand = std::abs(model.demand(stop, capacity.resource));
    const Load aboard = route.carried[index] + (capacity.by_total ? 0 : route.level(index, position).net);
    sum += capacity.per_task * std::clamp<Load>(aboard + demand - capacity.most, 0, demand);
  }
  return sum;
}

// Whether a stop's demand may be aboard all along the route.
inline bool has_room_throughout(const Model& model, const Route& route, int stop) {
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index) {
    const Capacity& capacity = capacities[index];
    const Load highest = route.carried[index] + (capacity.by_total ? 0 : route.level(index, 0).high_after);
    if (!capacity.additive || highest + std::abs(model.demand(stop, capacity.resource)) > capacity.most) return false;
  }
  return true;
}

// Whether a task's own load is more than the vehicle holds, so that no other task can help it in.
bool is_too_heavy(const Model& model, const Task& task, const Vehicle& vehicle);

// By how much an insertion would add to the route's overload, judged where the load is highest.
double overload_with(const Model& model, const Route& route, const Placement& placement);

// The position of a visit whose task is aboard where the route is overloaded, or kNone if only locked ones are.
int overloading_visit(const Model& model, const Route& route);

// Whether the capacities that are not additive let what is picked up after `pickup_after` be aboard on leaving
// `position`.
bool may_carry(const Model& model, const Route& route, int pickup, int pickup_after, int position);

// The route's peak cost after an insertion, or infinity if that breaks a capacity that is not additive.
Cost peak_cost_with(const Model& model, const Route& route, const Placement& placement);

// What the route pays for moving its loads.
Cost load_cost(const Model& model, const Route& route);

}  // namespace tourwright
