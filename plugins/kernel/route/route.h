// One vehicle's sequence of stops, with the sums over its prefixes and suffixes that price an insertion in constant
// time. These know hard windows, loads and totals. `Evaluator` adds the other rules.
#pragma once

#include <vector>

#include "model/model.h"
#include "route/pause_table.h"
#include "route/schedule.h"

namespace tourwright {

// A stop and the leg that leaves it.
struct RouteNode {
  Leg leg;
  int stop = 0, task = kNone;
  int row = 0, next_column = 0;
  std::int32_t duration = 0, open = 0, close = 0;
  // Copied from the stop and its task, so that a pass over the route need not look them up.
  int hub : 24 = kNone;
  int pair_change : 2 = 0;  // 1 where a pair is picked up, and -1 where it is delivered.
  bool several_windows : 1 = false, soft : 1 = false, tied : 1 = false;
};

// How a stop changes the count of pairs aboard that a cut of the route would part. An end at a hub is regrouped, and a
// locked pickup's delivery stays with its vehicle.
inline int partable_pair_change(const Model& model, const RouteNode& node) {
  if (node.pair_change == 0) return 0;
  const Task& task = model.tasks[node.task];
  return task.at_hub == AtHub::kNeither && task.locked == Locked::kNothing ? node.pair_change : 0;
}

// A run of stops at one hub. The stops between two calls are a trip.
struct Call {
  int first, last;
  int hub;
};

// What the windows so far allow.
struct DurationSegment {
  Time ready = 0;     // The earliest time to be here.
  Time busy = 0;      // The time since the route's start, without waiting.
  Time start_by = 0;  // The latest start of the route.

  void pass(Time time) {
    ready += time;
    busy += time;
  }
  // Waits for a window, and says whether it is met.
  bool enter(Time open, Time close) {
    ready = std::max(ready, open);
    start_by = std::min(start_by, close - busy);
    return ready <= close;
  }
};

struct Timing {
  DurationSegment leaving;
  Time latest = 0;     // The stop's latest start that meets all windows from here on.
  Time end_floor = 0;  // The earliest end of the route that those windows allow.
};

// One resource on leaving one stop, relative to the route's start, and its extremes up to there and from there on.
struct Level {
  Load net = 0, low_before = 0, high_before = 0, low_after = 0, high_after = 0;
};

// A route's totals, as they are or as an insertion would make them.
struct RouteTotals {
  // Meters are summed from floats, so within this share of a limit the evaluator has the last word.
  static constexpr double kRounding = 1e-6;

  double meters = 0;
  Time seconds = 0, busy = 0, span = 0;

  // Adds a leg and the stop that it leads to.
  void add(const Leg& leg, Time duration) {
    meters += leg.meters;
    seconds += leg.seconds;
    busy += leg.time() + duration;
  }
  void replace(const Leg& old_leg, const Leg& new_leg) {
    meters += double{new_leg.meters} - old_leg.meters;
    seconds += Time{new_leg.seconds} - old_leg.seconds;
    busy += new_leg.time() - old_leg.time();
  }
  bool is_near_distance_limit(const Vehicle& vehicle) const {
    return meters >= vehicle.distance.most * (1 - kRounding);
  }
  bool fits(const Vehicle& vehicle) const {
    return span <= vehicle.span.most && busy <= vehicle.most_busy && seconds <= vehicle.travel.most &&
           meters * (1 - kRounding) <= vehicle.distance.most;
  }
  // The cost that legs and stays do not carry.
  Cost surcharge(const Vehicle& vehicle) const {
    const Cost waiting = vehicle.span.rate * (span - busy);
    if (!vehicle.surcharged) return waiting;
    return waiting + vehicle.span.surcharge(span) + vehicle.travel.surcharge(seconds) +
           vehicle.distance.surcharge(meters);
  }
};

// How many of a route's stops are in one group of a conflict that holds for the whole route.
struct GroupCount {
  Membership member;
  int stops;
};

struct Route {
  int vehicle = kNone;
  int scheduled_stops = 0, typed_stops = 0, soft_stops = 0, tied_stops = 0;
  std::vector<RouteNode> nodes;  // From the vehicle's start to its end.
  std::vector<Spot> spots;       // By position. Empty where travel has a table.
  std::vector<Load> carried;  // For each capacity: the total if it is `by_total`, else what delivery-only tasks need.
  int minding_stops = 0;      // Those of tasks that mind their position.
  std::vector<GroupCount> groups;
  // Tasks whose pickup is locked here and whose delivery is out. They count as absent.
  std::vector<int> pending_deliveries;

  // Set by `refresh`.
  std::vector<Timing> timing;  // Empty unless the model has time constraints.
  std::vector<Call> calls;
  std::vector<Level> levels;  // By capacity, then position. Empty if all capacities are `by_total`.
  RouteTotals totals;
  Cost linear = 0, surcharge = 0, peak_cost = 0;
  double overload = 0;  // Of the additive capacities, in mean demands. No plan that is kept has any.
  mutable PauseTable pause_table;

  // Set by the evaluator.
  Cost cost = 0;
  Schedule schedule;  // Empty unless the route needs the scheduler, and during the search also if its times are free.
  std::vector<std::int32_t> ride_slack;  // How much longer the ride limits let each leg take. Empty if it has none.
  Time lag_overrun = 0;                  // How far it would push other routes' visits. Only within a round.

  Route() = default;
  Route(const Model& model, int vehicle_index) { reset(model, vehicle_index); }

  int size() const { return count(nodes); }
  int visits() const { return size() - 2; }
  bool empty() const { return visits() == 0; }
  bool is_driven(const Model& model) const { return !empty() || model.vehicles[vehicle].used_if_empty; }
  // It drives for too long to do without a pause. Like the two below, this is known once it is refreshed.
  bool needs_rest(const Model& model) const { return totals.seconds > model.vehicles[vehicle].driving.most; }
  bool needs_scheduler(const Model& model) const {
    return scheduled_stops > 0 || model.vehicles[vehicle].needs_scheduler || needs_rest(model);
  }
  bool has_free_times(const Model& model) const {
    return soft_stops + tied_stops == 0 && model.vehicles[vehicle].has_free_times && !needs_rest(model);
  }
  bool is_pending(int task) const { return std::ranges::find(pending_deliveries, task) != pending_deliveries.end(); }
  const Level& level(int capacity, int position) const { return levels[capacity * size() + position]; }

  // The first and last position of the visits between two calls that hold, or border on, the leg from `after`.
  std::pair<int, int> trip_around(int after) const;
  int trips() const;

  // Makes it a vehicle's empty route.
  void reset(const Model& model, int vehicle_index);
  // Copies only what `refresh` and the evaluator do not set.
  void copy_sequence(const Route& other);
  void insert(const Model& model, int stop, int after);
  void append(const Model& model, int stop) { insert(model, stop, visits()); }

  // Removes the visits at the positions that `unwanted` names.
  template <class Predicate>
  void erase_if(const Model& model, Predicate unwanted) {
    const int last = size() - 1;
    int kept = 0;
    bool broken = false;
    for (int position = 1; position <= last; ++position) {
      if (position < last && unwanted(position)) {
        tally(model, nodes[position], -1);
        broken = true;
        continue;
      }
      if (++kept != position) {
        nodes[kept] = nodes[position];
        if (!spots.empty()) spots[kept] = spots[position];
      }
      if (broken) update_leg(model, kept - 1);
      broken = false;
    }
    nodes.resize(kept + 1);
    if (!spots.empty()) spots.resize(kept + 1);
  }

  // Recomputes the sums after a change, and says whether the rules that they know hold, but for `overload`.
  bool refresh(const Model& model);

  // Sets the shortest span of a changed route that reaches `position` with `segment`. False if that is too late.
  bool rejoin(DurationSegment segment, int position, RouteTotals& changed) const {
    const Timing& here = timing[position];
    if (segment.ready > here.latest) return false;
    const Time rest = busy_from(position);
    const Time earliest_end = std::max(segment.ready + rest, here.end_floor);
    const Time latest_start = std::min(segment.start_by, here.latest - segment.busy);
    changed.span = std::max(segment.busy + rest, earliest_end - latest_start);
    return true;
  }
  // Takes a segment from reaching one position to leaving a later one, and says whether it is in time for the rest of
  // the route. This is exact unless a detour makes the route quicker; then it errs on the safe side.
  bool pass_through(DurationSegment& segment, int from, int to) const {
    if (segment.ready > timing[from].latest) return false;
    segment.start_by = std::min(segment.start_by, timing[from].latest - segment.busy);
    segment.pass(timing[to].leaving.busy - timing[from].leaving.busy + nodes[from].duration);
    segment.ready = std::max(segment.ready, timing[to].leaving.ready);
    return true;
  }
  // The shortest span in a model with no time constraints, where only the total time counts. kNever if too late.
  Time span_for(Time busy) const {
    const RouteNode &start = nodes.front(), &end = nodes.back();
    return start.open + busy > end.close ? kNever : std::max<Time>(busy, end.open - start.close);
  }
  Time busy_from(int position) const { return totals.busy - timing[position].leaving.busy + nodes[position].duration; }

 private:
  void update_leg(const Model& model, int position);
  void tally(const Model& model, const RouteNode& node, int sign);
  void tally_groups(const Model& model, const Task& task, int sign);
  bool refresh_timing();
  void refresh_calls();
};

using Routes = std::vector<Route>;  // By vehicle.

}  // namespace tourwright
