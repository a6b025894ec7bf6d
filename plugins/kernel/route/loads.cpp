#include "route/loads.h"

#include "model/work.h"

namespace tourwright {
namespace {

// The extremes of a resource along a route, relative to its start.
struct Swing {
  Load low, high, end, reserve;

  Load start(const Capacity& capacity) const {
    return std::max({-low, capacity.start_least, capacity.end_least - end, capacity.kept_apart ? reserve : 0});
  }
  Cost peak_cost(const Capacity& capacity) const {
    const Load aboard = start(capacity);
    const bool breaks =
        aboard + high > capacity.most || aboard > capacity.start_most || aboard + end > capacity.end_most;
    if (breaks && !capacity.additive) return kInfinity;
    return capacity.peak.past(aboard + high);
  }
};

Swing swing_of(const Route& route, int capacity) {
  const Level& end = route.level(capacity, route.size() - 1);
  return {end.low_before, end.high_before, end.net, route.carried[capacity]};
}

void refresh_levels(const Model& model, Route& route, int capacity, int resource) {
  spend(Step::kLevel, route.size());
  Level* levels = &route.levels[capacity * route.size()];
  Load net = 0, low = 0, high = 0;
  for (int position = 0; position < route.size(); ++position) {
    const RouteNode& node = route.nodes[position];
    if (route.pending_deliveries.empty() || !route.is_pending(node.task)) net += model.demand(node.stop, resource);
    levels[position].net = net;
    levels[position].low_before = low = std::min(low, net);
    levels[position].high_before = high = std::max(high, net);
  }
  low = high = net;
  for (int position = route.size() - 1; position >= 0; --position) {
    levels[position].low_after = low = std::min(low, levels[position].net);
    levels[position].high_after = high = std::max(high, levels[position].net);
  }
}

// Each stretch above the limit counts once, by its peak. So a trip that is loaded at one call counts by its total.
Load excess_of(const Route& route, int capacity, Load most) {
  const Load start = route.carried[capacity];
  if (start + swing_of(route, capacity).high <= most) return 0;
  Load sum = 0;
  Load before = 0;
  for (int position = 0; position < route.size(); ++position) {
    const Load excess = std::max<Load>(0, start + route.level(capacity, position).net - most);
    sum += std::max<Load>(0, excess - before);
    before = excess;
  }
  return sum;
}

Swing swing_with(const Model& model, const Route& route, int capacity, int resource, const Placement& placement) {
  const Level& before = route.level(capacity, placement.first_after);
  Swing swing{before.low_before, before.high_before, swing_of(route, capacity).end, route.carried[capacity]};
  Load change = model.demand(placement.first, resource);
  int rest = placement.first_after;
  if (placement.second != kNone) {
    rest = placement.second_after;
    for (int position = placement.first_after; position <= rest; ++position) {
      swing.low = std::min(swing.low, route.level(capacity, position).net + change);
      swing.high = std::max(swing.high, route.level(capacity, position).net + change);
    }
    change += model.demand(placement.second, resource);
  } else if (!model.stops[placement.first].is_pickup) {
    swing.reserve -= change;
  }
  swing.low = std::min(swing.low, route.level(capacity, rest).low_after + change);
  swing.high = std::max(swing.high, route.level(capacity, rest).high_after + change);
  swing.end += change;
  return swing;
}

}  // namespace

bool refresh_loads(const Model& model, Route& route) {
  const Vehicle& vehicle = model.vehicles[route.vehicle];
  if (!vehicle.by_totals) route.levels.resize(vehicle.capacities.size() * route.size());
  Cost sum = 0;
  route.overload = 0;
  for (int index = 0; index < count(vehicle.capacities); ++index) {
    const Capacity& capacity = vehicle.capacities[index];
    if (capacity.by_total) {
      sum += capacity.peak.past(route.carried[index]);
      route.overload += capacity.per_task * std::max<Load>(0, route.carried[index] - capacity.most);
    } else {
      refresh_levels(model, route, index, capacity.resource);
      sum += swing_of(route, index).peak_cost(capacity);
      if (capacity.additive) route.overload += capacity.per_task * excess_of(route, index, capacity.most);
    }
  }
  route.peak_cost = sum < kInfinity ? sum : 0;
  return sum < kInfinity;
}

bool is_too_heavy(const Model& model, const Task& task, const Vehicle& vehicle) {
  return std::ranges::all_of(task.first_stops(), [&](int stop) {
    return std::ranges::any_of(vehicle.capacities, [&](const Capacity& capacity) {
      return capacity.additive && std::abs(model.demand(stop, capacity.resource)) > capacity.most;
    });
  });
}

double overload_with(const Model& model, const Route& route, const Placement& placement) {
  double sum = 0;
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index) {
    const Capacity& capacity = capacities[index];
    if (!capacity.additive) continue;
    const Load demand = model.demand(placement.first, capacity.resource);
    const Load amount = std::abs(demand);
    const Load room = capacity.most - std::min(capacity.most, route.carried[index]);
    Load highest = 0;
    if (!capacity.by_total) {
      const Level* levels = &route.level(index, 0);
      const Level& first = levels[placement.first_after];
      highest = demand > 0 ? first.high_after : first.high_before;
      if (placement.second != kNone && highest + amount > room) {
        highest = first.net;
        for (int position = placement.first_after; position <= placement.second_after; ++position)
          highest = std::max(highest, levels[position].net);
      }
    }
    sum += capacity.per_task * std::clamp<Load>(route.carried[index] + highest + amount - capacity.most, 0, amount);
  }
  return sum;
}

int overloading_visit(const Model& model, const Route& route) {
  const Vehicle& vehicle = model.vehicles[route.vehicle];
  for (int position = route.visits(); position > count(vehicle.prefix); --position) {
    const int stop = route.nodes[position].stop;
    const int aboard_at = model.stops[stop].is_pickup ? position : position - 1;
    for (int index = 0; index < count(vehicle.capacities); ++index) {
      const Capacity& capacity = vehicle.capacities[index];
      if (!capacity.additive || model.demand(stop, capacity.resource) == 0) continue;
      const Load aboard = route.carried[index] + (capacity.by_total ? 0 : route.level(index, aboard_at).net);
      if (aboard > capacity.most) return position;
    }
  }
  return kNone;
}

bool may_carry(const Model& model, const Route& route, int pickup, int pickup_after, int position) {
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index) {
    if (capacities[index].additive) continue;
    const Load aboard = route.level(index, position).net - route.level(index, pickup_after).low_before;
    if (aboard + model.demand(pickup, capacities[index].resource) > capacities[index].most) return false;
  }
  return true;
}

Cost peak_cost_with(const Model& model, const Route& route, const Placement& placement) {
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  Cost sum = 0;
  for (int index = 0; index < count(capacities); ++index) {
    const Capacity& capacity = capacities[index];
    sum += capacity.by_total
               ? capacity.peak.past(route.carried[index] + std::abs(model.demand(placement.first, capacity.resource)))
               : swing_with(model, route, index, capacity.resource, placement).peak_cost(capacity);
  }
  return sum;
}

Cost load_cost(const Model& model, const Route& route) {
  const std::vector<Capacity>& capacities = model.vehicles[route.vehicle].capacities;
  Cost sum = 0;
  for (int index = 0; index < count(capacities); ++index) {
    const Capacity& capacity = capacities[index];
    if (capacity.per_meter.is_free() && capacity.per_second.is_free()) continue;
    const Load start = swing_of(route, index).start(capacity);
    for (int position = 0; position < route.size(); ++position) {
      const Load aboard = start + route.level(index, position).net;
      const Leg& leg = route.nodes[position].leg;
      sum += capacity.per_meter.at(aboard) * leg.meters + capacity.per_second.at(aboard) * leg.seconds;
    }
  }
  return sum;
}

}  // namespace tourwright
