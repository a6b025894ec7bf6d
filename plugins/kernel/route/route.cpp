#include "route/route.h"

#include "model/work.h"
#include "route/loads.h"

namespace tourwright {
namespace {

RouteNode node_of(const Model& model, const Vehicle& vehicle, int index) {
  const Stop& stop = model.stops[index];
  const Task* task = stop.task == kNone ? nullptr : &model.tasks[stop.task];
  const int direction = stop.is_pickup ? 1 : -1;
  return {.leg = {},
          .stop = index,
          .task = stop.task,
          .row = stop.row,
          .next_column = 0,
          .duration = static_cast<std::int32_t>(model.duration(vehicle, stop)),
          .open = static_cast<std::int32_t>(stop.hull.open),
          .close = static_cast<std::int32_t>(stop.hull.close),
          .hub = stop.hub,
          .pair_change = task && task->is_pair() ? direction : 0,
          .several_windows = stop.windows.size() > 1,
          .soft = stop.is_soft(),
          .tied = task && task->tied};
}

}  // namespace

void Route::reset(const Model& model, int vehicle_index) {
  vehicle = vehicle_index;
  scheduled_stops = typed_stops = soft_stops = tied_stops = minding_stops = 0;
  groups.clear();
  pending_deliveries.clear();
  const Vehicle& rules = model.vehicles[vehicle];
  nodes = {node_of(model, rules, rules.start), node_of(model, rules, rules.end)};
  spots.clear();
  if (const Profile& profile = model.profiles[rules.profile]; !profile.is_tabled()) {
    const int start = model.stops[rules.start].row;
    const int end = model.stops[rules.end].column;
    spots = {profile.spot(start, start), profile.spot(end, end)};
  }
  carried.assign(rules.capacities.size(), 0);
  update_leg(model, 0);
}

void Route::copy_sequence(const Route& other) {
  spend(Step::kCopiedNode, other.size());
  vehicle = other.vehicle;
  scheduled_stops = other.scheduled_stops;
  typed_stops = other.typed_stops;
  soft_stops = other.soft_stops;
  tied_stops = other.tied_stops;
  minding_stops = other.minding_stops;
  groups = other.groups;
  nodes = other.nodes;
  spots = other.spots;
  carried = other.carried;
  pending_deliveries = other.pending_deliveries;
}

void Route::insert(const Model& model, int stop, int after) {
  nodes.insert(nodes.begin() + after + 1, node_of(model, model.vehicles[vehicle], stop));
  if (!spots.empty()) {
    const Profile& profile = model.profiles[model.vehicles[vehicle].profile];
    spots.insert(spots.begin() + after + 1, profile.spot(model.stops[stop].row, model.stops[stop].column));
  }
  update_leg(model, after);
  update_leg(model, after + 1);
  tally(model, nodes[after + 1], 1);
}

void Route::update_leg(const Model& model, int position) {
  RouteNode& node = nodes[position];
  const int next = nodes[position + 1].stop;
  node.next_column = model.stops[next].column;
  node.leg = model.leg(model.vehicles[vehicle], node.stop, next);
}

void Route::tally(const Model& model, const RouteNode& node, int sign) {
  const Task& task = model.tasks[node.task];
  soft_stops += sign * node.soft;
  tied_stops += sign * node.tied;
  scheduled_stops += sign * task.needs_scheduler;
  if (task.typed) {
    typed_stops += sign;
    minding_stops += sign * task.minds_position;
    tally_groups(model, task, sign);
  }
  const std::vector<Capacity>& capacities = model.vehicles[vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index)
    if (capacities[index].by_total || task.pickups.empty())
      carried[index] += sign * std::abs(model.demand(node.stop, capacities[index].resource));
}

void Route::tally_groups(const Model& model, const Task& task, int sign) {
  for (const Membership& member : task.conflicts) {
    if (model.simultaneous[member.conflict]) continue;
    spend(Step::kNode, count(groups));
    const auto found = std::ranges::find(groups, member, &GroupCount::member);
    if (found == groups.end()) {
      groups.push_back({member, 1});
    } else if ((found->stops += sign) == 0) {
      groups.erase(found);
    }
  }
}

bool Route::refresh(const Model& model) {
  const Vehicle& rules = model.vehicles[vehicle];
  spend(Step::kEvaluation);
  spend(Step::kNode, size());
  Cost legs = 0;
  Time durations = 0, delays = 0;
  RouteTotals sum;
  for (const RouteNode& node : nodes) {
    legs += node.leg.cost;
    sum.meters += node.leg.meters;
    sum.seconds += node.leg.seconds;
    delays += node.leg.delay;
    durations += node.duration;
  }
  sum.busy = sum.seconds + delays + durations;
  totals = sum;
  linear = legs + rules.span.rate * durations + rules.fixed_cost;
  if (model.has_visit_costs)
    for (int position = 1; position <= visits(); ++position)
      linear += model.visit_cost(vehicle, model.stops[nodes[position].stop]);

  bool on_time = nodes.front().open <= nodes.front().close && nodes.back().open <= nodes.back().close;
  if (model.has_time_constraints) {
    on_time &= refresh_timing();
  } else {
    totals.span = span_for(totals.busy);
    on_time &= totals.span < kNever;
  }
  if (!on_time) totals.span = totals.busy;
  surcharge = totals.surcharge(rules);
  pause_table.forget();
  if (model.hubs > 0) refresh_calls();
  const bool carries = refresh_loads(model, *this);
  return on_time && carries && totals.fits(rules);
}

std::pair<int, int> Route::trip_around(int after) const {
  if (calls.empty()) return {1, visits()};
  int first = after + 1;
  while (first > 1 && nodes[first - 1].hub == kNone) --first;
  int last = after;
  while (last < visits() && nodes[last + 1].hub == kNone) ++last;
  return {first, last};
}

int Route::trips() const {
  const auto is_on_the_way = [&](const Call& call) { return call.first > 1 && call.last < visits(); };
  return empty() ? 0 : 1 + static_cast<int>(std::ranges::count_if(calls, is_on_the_way));
}

void Route::refresh_calls() {
  calls.clear();
  for (int position = 1; position <= visits(); ++position) {
    const int hub = nodes[position].hub;
    if (hub == kNone) continue;
    const int first = position;
    while (nodes[position + 1].hub == hub) ++position;
    calls.push_back({first, position, hub});
  }
}

bool Route::refresh_timing() {
  spend(Step::kTimedNode, size());
  const int last = size() - 1;
  timing.resize(nodes.size());
  DurationSegment segment{0, 0, kNever};
  bool on_time = true;
  for (int position = 0; position <= last; ++position) {
    const RouteNode& node = nodes[position];
    on_time &= segment.enter(node.open, node.close);
    segment.pass(node.duration);
    timing[position].leaving = segment;
    segment.pass(node.leg.time());
  }
  totals.span = std::max(segment.busy, segment.ready - segment.start_by);
  Time latest = kNever, end_floor = 0, rest = 0;
  for (int position = last; position >= 0; --position) {
    const RouteNode& node = nodes[position];
    const Time step = node.duration + node.leg.time();
    rest += step;
    timing[position].latest = latest = std::min<Time>(latest - step, node.close);
    timing[position].end_floor = end_floor = std::max(end_floor, node.open + rest);
  }
  return on_time;
}

}  // namespace tourwright
