// The primitives of tourwright.problem, which documents their meanings, and what `Model::prepare` derives from them.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "model/units.h"

namespace tourwright {

struct Hinge {
  double at = 0, rate = 0;
  Cost past(double value) const { return rate * std::max(0.0, value - at); }
  Cost before(double value) const { return rate * std::max(0.0, at - value); }
  bool operator==(const Hinge&) const = default;
};

struct Window {
  Time open = 0, close = 0;

  Window within(Window other) const { return {std::max(open, other.open), std::min(close, other.close)}; }
  bool operator==(const Window&) const = default;
};

struct Stop {
  int row = 0, column = 0;
  int task = kNone;
  bool is_pickup = false;
  int hub = kNone;  // Set if this is the end of its pair that is at a hub.
  Window hull;      // From the first window's opening to the last one's close.
  Time duration = 0;
  Cost cost = 0;
  int kind = 0;  // Indexes `Vehicle::extra_durations`.
  int source_class = 0, target_class = 0;
  std::vector<Window> windows;
  std::vector<Hinge> early, late;

  bool is_soft() const { return !early.empty() || !late.empty(); }
  int event() const { return 2 * task + !is_pickup; }

  Cost early_cost(Time time) const {
    Cost sum = 0;
    for (const Hinge& hinge : early) sum += hinge.before(time);
    return sum;
  }
  Cost late_cost(Time time) const {
    Cost sum = 0;
    for (const Hinge& hinge : late) sum += hinge.past(time);
    return sum;
  }
  Cost cost_at(Time time) const { return early_cost(time) + late_cost(time); }

  Time first_start(Time from) const {
    const auto window = std::ranges::lower_bound(windows, from, {}, &Window::close);
    return window == windows.end() ? kNever : std::max(from, window->open);
  }
  Time last_start(Time by) const {
    const auto later = std::ranges::upper_bound(windows, by, {}, &Window::open);
    return later == windows.begin() ? -kNever : std::min(by, later[-1].close);
  }
  bool operator==(const Stop&) const = default;
};

struct RideLimit {
  double most = kInfinity, absolute_detour = kInfinity, relative_detour = kInfinity;

  bool binds() const { return std::min({most, absolute_detour, relative_detour}) < kInfinity; }
  Time longest(Time direct) const {
    const double relative = relative_detour < kInfinity ? std::ceil(direct * (1 + relative_detour)) : kInfinity;
    return static_cast<Time>(std::min({most, direct + absolute_detour, relative, double{kUnreachable}}));
  }
};

// How much of a task a vehicle's lock holds.
enum class Locked { kNothing, kPickup, kAll };

// A hub is a place where many pairs are loaded or unloaded. A pair has at most one end that counts as at a hub.
enum class AtHub { kNeither, kPickup, kDelivery };

struct Membership {
  int conflict, group;

  bool clashes_with(const Membership& other) const { return conflict == other.conflict && group != other.group; }
  bool operator==(const Membership&) const = default;
};

struct Task {
  bool mandatory = true;
  bool restricted = false;
  bool needs_scheduler = false;  // Its route needs the scheduler.
  bool typed = false;            // It is in a conflict or a requirement.
  bool minds_position = false;   // Those rules depend on what is aboard at some moment, and not only on the route.
  bool soft = false;             // Some stop of it has a soft window.
  bool tied = false;             // A lag or a ride limit ties its times to others.
  AtHub at_hub = AtHub::kNeither;
  Time least_duration = 0;  // Of its stops together.
  int group = kNone;        // A requirement that it needs, or else one that it provides for.
  int bundle = kNone;
  int lag_depth = 0;  // How many tasks must come before it, one after another, by its lags.
  Locked locked = Locked::kNothing;
  Cost penalty = 0;
  std::vector<int> pickups, deliveries;
  std::vector<int> vehicles;  // Those allowed, if it is restricted.
  std::vector<bool> allowed;  // The same by vehicle, unless that takes far more memory than the list.
  std::vector<std::pair<int, Cost>> vehicle_costs;  // In the vehicles' order.
  RideLimit ride_limit;
  std::vector<int> lags, needs, provides;
  std::vector<Membership> conflicts;

  bool is_pair() const { return !pickups.empty() && !deliveries.empty(); }
  bool allows(int vehicle) const {
    return !restricted || (allowed.empty() ? std::ranges::binary_search(vehicles, vehicle) : allowed[vehicle]);
  }
  const std::vector<int>& first_stops() const { return pickups.empty() ? deliveries : pickups; }
  const std::vector<int>& last_stops() const { return deliveries.empty() ? pickups : deliveries; }

  // The same, less an end at a hub. These are the stops that tell where the task lies.
  const std::vector<int>& first_away() const { return at_hub == AtHub::kPickup ? deliveries : first_stops(); }
  const std::vector<int>& last_away() const { return at_hub == AtHub::kDelivery ? pickups : last_stops(); }

  Cost cost_on(int vehicle) const {
    if (vehicle_costs.empty()) return 0;
    const auto found = std::ranges::lower_bound(vehicle_costs, vehicle, {}, &std::pair<int, Cost>::first);
    return found != vehicle_costs.end() && found->first == vehicle ? found->second : 0;
  }
};

struct Total {
  double rate = 0, most = kInfinity;
  std::vector<Hinge> hinges, squares;

  bool is_linear() const { return hinges.empty() && squares.empty(); }
  // The cost on top of `rate`.
  Cost surcharge(double value) const {
    Cost sum = 0;
    for (const Hinge& hinge : hinges) sum += hinge.past(value);
    for (const Hinge& square : squares) sum += square.past(value) * (value - square.at);
    return sum;
  }
  Cost cost(double value) const { return rate * value + surcharge(value); }
  double slope(double value) const {
    double sum = rate;
    for (const Hinge& hinge : hinges) sum += value >= hinge.at ? hinge.rate : 0;
    for (const Hinge& square : squares) sum += 2 * square.past(value);
    return sum;
  }
  bool operator==(const Total&) const = default;
};

struct LoadRate {
  Load threshold = 0;
  double below = 0, above = 0;

  bool is_free() const { return below == 0 && above == 0; }
  double at(Load level) const {
    return below * std::min(level, threshold) + above * std::max<Load>(0, level - threshold);
  }
  bool operator==(const LoadRate&) const = default;
};

struct Capacity {
  int resource = 0;
  Load most = kNoLimit, start_least = 0, start_most = kNoLimit, end_least = 0, end_most = kNoLimit;
  Hinge peak;
  LoadRate per_meter, per_second;
  bool kept_apart = false;
  bool by_total = false;  // The load only ever falls, or only rises, so its total says all.
  bool additive = false;  // Each task adds its demand to the load while it is aboard, and changes nothing else.
  double per_task = 0;    // One over the mean demand, which makes overloads of different resources comparable.
  bool operator==(const Capacity&) const = default;
};

struct Pause {
  Time earliest = 0, latest = 0, duration = 0;
  // The bounds on its start that also leave room for the pauses before and after it.
  Window start = {};
  bool operator==(const Pause&) const = default;
};

struct Frequency {
  Time duration = 0, gap = 0;
  bool operator==(const Frequency&) const = default;
};

struct DrivingLimit {
  Time most = kNever, rest = 0;

  Time least_rests(Time driving) const { return driving > most ? std::min(kUnreachable, (driving - 1) / most) : 0; }
  bool operator==(const DrivingLimit&) const = default;
};

enum class Order { kAny, kStack, kQueue };

// All that tells one vehicle from another, but for its start, end and lock.
struct VehicleRules {
  int profile = 0;
  bool available = true, used_if_empty = false;
  Order order = Order::kAny;
  Cost fixed_cost = 0;
  double travel_multiple = 1;
  std::vector<Capacity> capacities;
  std::vector<Time> extra_durations;
  Total span, travel, distance;
  std::vector<Pause> pauses;
  std::vector<Frequency> frequencies;
  DrivingLimit driving;
  bool operator==(const VehicleRules&) const = default;
};

struct Vehicle : VehicleRules {
  int start = 0, end = 0;
  std::vector<int> prefix;
  bool closed = false;

  double per_meter = 0, per_second = 0;  // Of travel, with the span's rate and the tie-break.
  int vehicle_type = 0;                  // Vehicles of one type are interchangeable.
  bool needs_scheduler = false;          // Its routes need the scheduler.
  bool surcharged = false;               // Some total's cost is not linear.
  bool checks_peaks = false;             // Some capacity prices its peak, or is not additive.
  bool has_load_costs = false;
  Time most_busy = 0;           // The longest that it can travel and serve, less the pauses that fall within its hours.
  bool has_free_times = false;  // Any times that meet its windows and pauses are as good as any others.
  bool by_totals = true;        // All of its capacities are `by_total`.
};

// An event is a task's pickup, 2 * task, or its delivery, 2 * task + 1.
struct Lag {
  int first, second;
  Time at_least;
};

// Tasks that are all served, or all left out.
struct Bundle {
  std::vector<int> tasks;
  int mandatory = 0;      // How many of them are.
  Cost penalty = 0;       // Of them all.
  bool is_begun = false;  // A lock holds one, so it cannot be left out.

  bool is_optional() const { return mandatory == 0 && !is_begun; }
};

enum class Moment { kAny, kPickup, kDelivery };

}  // namespace tourwright
