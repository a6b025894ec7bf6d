#include "model/model.h"

#include <functional>
#include <map>
#include <numeric>
#include <tuple>

#include "model/random.h"

namespace tourwright {
namespace {

// Among plans of equal cost, less travel wins. A day's driving adds under 0.0002, far below any real price.
constexpr double kTieBreakPerSecond = 1e-9, kTieBreakPerMeter = 1e-10;
constexpr int kMostBitsPerAllowed = 256;

bool has_choice_of_times(const Stop& stop) { return stop.windows.size() > 1 || stop.is_soft(); }

Time least_duration(const Model& model, const std::vector<int>& alternatives) {
  Time least = alternatives.empty() ? 0 : kUnreachable;
  for (int stop : alternatives) least = std::min(least, model.stops[stop].duration);
  return least;
}

void prepare_tasks(Model& model) {
  for (Stop& stop : model.stops) {
    stop.hull =
        stop.windows.empty() ? Window{kUnreachable, -1} : Window{stop.windows[0].open, stop.windows.back().close};
    model.has_several_windows |= stop.windows.size() > 1;
    if (stop.task == kNone) continue;
    model.tasks[stop.task].soft |= stop.is_soft();
    model.tasks[stop.task].needs_scheduler |= has_choice_of_times(stop);
    model.has_visit_windows |= stop.hull != Window{0, model.horizon} || has_choice_of_times(stop);
    model.has_visit_costs |= stop.cost != 0;
    model.has_soft_visits |= stop.is_soft();
    model.has_moving_visits |= stop.row != stop.column;
  }
  for (int index = 0; index < count(model.lags); ++index)
    for (int event : {model.lags[index].first, model.lags[index].second}) model.tasks[event / 2].lags.push_back(index);
  for (Task& task : model.tasks) {
    task.tied = !task.lags.empty() || (task.is_pair() && task.ride_limit.binds());
    task.needs_scheduler |= task.tied;
    task.least_duration = least_duration(model, task.pickups) + least_duration(model, task.deliveries);
    model.is_easily_guessed &= !task.soft && !model.has_several_windows;
    model.has_free_pairs |= task.is_pair() && task.at_hub == AtHub::kNeither;
    task.typed = !task.conflicts.empty() || !task.needs.empty() || !task.provides.empty();
    if (!task.provides.empty()) task.group = std::ranges::min(task.provides);
    if (!task.needs.empty()) task.group = std::ranges::max(task.needs);
    const auto is_simultaneous = [&](const Membership& member) { return bool(model.simultaneous[member.conflict]); };
    task.minds_position = task.group != kNone || std::ranges::any_of(task.conflicts, is_simultaneous);
    if (task.restricted && count(model.vehicles) / kMostBitsPerAllowed <= count(task.vehicles)) {
      task.allowed.resize(model.vehicles.size());
      for (int vehicle : task.vehicles) task.allowed[vehicle] = true;
    }
    model.has_time_constraints |= model.has_visit_windows || task.needs_scheduler;
    model.has_visit_costs |= !task.vehicle_costs.empty();
  }
  for (const Vehicle& vehicle : model.vehicles)
    for (int stop : vehicle.prefix) {
      Task& task = model.tasks[model.stops[stop].task];
      task.locked = task.is_pair() && model.stops[stop].is_pickup ? Locked::kPickup : Locked::kAll;
    }
}

void prepare_bundles(Model& model) {
  for (Bundle& bundle : model.bundles)
    for (int task : bundle.tasks) {
      bundle.mandatory += model.tasks[task].mandatory;
      bundle.penalty += model.tasks[task].penalty;
      bundle.is_begun |= model.tasks[task].locked != Locked::kNothing;
    }
}

// Tasks on a cycle of lags, and those after them, keep the depth that their other predecessors give them.
void measure_lag_depths(Model& model) {
  const auto orders = [](const Lag& lag) { return lag.at_least >= 0 && lag.first / 2 != lag.second / 2; };
  std::vector<int> predecessors(model.tasks.size());
  for (const Lag& lag : model.lags) predecessors[lag.second / 2] += orders(lag);
  std::vector<int> ready;
  for (int task = 0; task < count(model.tasks); ++task)
    if (predecessors[task] == 0) ready.push_back(task);
  for (int next = 0; next < count(ready); ++next) {
    const Task& task = model.tasks[ready[next]];
    for (int index : task.lags) {
      const Lag& lag = model.lags[index];
      if (!orders(lag) || lag.first / 2 != ready[next]) continue;
      int& depth = model.tasks[lag.second / 2].lag_depth;
      depth = std::max(depth, task.lag_depth + 1);
      if (--predecessors[lag.second / 2] == 0) ready.push_back(lag.second / 2);
    }
  }
}

// How the tasks use one resource.
struct Usage {
  bool only_picked_up = false, only_delivered = false, paired = false;
  bool irregular = false;  // Some pair unloads another amount than it loads, or some demand has the wrong sign.
  double mean_demand = 1;
};

Usage usage_of(const Model& model, int resource) {
  Usage usage;
  double sum = 0;
  int stops = 0;
  for (int index = 0; index < count(model.stops); ++index) {
    const Stop& stop = model.stops[index];
    if (stop.task == kNone) continue;
    const Task& task = model.tasks[stop.task];
    const Load amount = stop.is_pickup ? model.demand(index, resource) : -model.demand(index, resource);
    usage.irregular |= amount < 0 || (task.is_pair() && amount != model.demand(task.pickups[0], resource));
    if (amount == 0) continue;
    usage.paired |= task.is_pair();
    usage.only_picked_up |= task.deliveries.empty();
    usage.only_delivered |= task.pickups.empty();
    sum += std::abs(amount);
    ++stops;
  }
  if (stops > 0) usage.mean_demand = sum / stops;
  return usage;
}

void prepare_capacities(Model& model, const std::vector<Usage>& usages, Vehicle& vehicle) {
  for (Capacity& capacity : vehicle.capacities) {
    const Usage& usage = usages[capacity.resource];
    const bool rated = !capacity.per_meter.is_free() || !capacity.per_second.is_free();
    const bool intervals = capacity.start_least > 0 || capacity.end_least > 0 ||
                           std::min(capacity.start_most, capacity.end_most) < capacity.most;
    const bool both_ways = usage.only_picked_up && usage.only_delivered;
    capacity.additive = !intervals && !usage.irregular && (!both_ways || capacity.kept_apart);
    capacity.by_total = capacity.additive && !usage.paired && !both_ways && !rated;
    capacity.per_task = 1 / usage.mean_demand;
    model.may_overload |= capacity.additive && capacity.most < kNoLimit;
    vehicle.by_totals &= capacity.by_total;
    vehicle.checks_peaks |= !capacity.additive || capacity.peak.rate > 0;
    vehicle.has_load_costs |= rated;
  }
}

void prepare_pauses(Vehicle& vehicle) {
  if (vehicle.pauses.empty()) {
    for (const Frequency& frequency : vehicle.frequencies)
      vehicle.span.most = std::min<double>(vehicle.span.most, frequency.gap);
    vehicle.frequencies.clear();
  }
  std::ranges::sort(vehicle.frequencies, {}, &Frequency::gap);
  Time free = -kNever;
  for (Pause& pause : vehicle.pauses) {
    pause.start.open = std::max(free, pause.earliest);
    free = pause.start.open + pause.duration;
  }
  Time next_start = kNever;
  for (auto pause = vehicle.pauses.rbegin(); pause != vehicle.pauses.rend(); ++pause) {
    pause->start.close = std::min(pause->latest, next_start - pause->duration);
    if (pause->start.close < pause->start.open) pause->start.close = -kNever;
    next_start = pause->start.close;
  }
}

Time longest_busy_time(const Vehicle& vehicle, Window hours) {
  Time free = hours.close - hours.open;
  for (const Pause& pause : vehicle.pauses)
    if (pause.earliest >= hours.open && pause.latest + pause.duration <= hours.close) free -= pause.duration;
  return static_cast<Time>(std::min<double>(free, vehicle.span.most));
}

void prepare_vehicles(Model& model) {
  std::vector<Usage> usages;
  for (int resource = 0; resource < model.resource_count; ++resource) usages.push_back(usage_of(model, resource));
  for (Vehicle& vehicle : model.vehicles) {
    prepare_pauses(vehicle);
    prepare_capacities(model, usages, vehicle);
    const Stop& start = model.stops[vehicle.start];
    const Stop& end = model.stops[vehicle.end];
    const Total& span = vehicle.span;
    vehicle.most_busy = longest_busy_time(vehicle, {start.hull.open, end.hull.close});
    vehicle.per_meter = vehicle.distance.rate + kTieBreakPerMeter;
    vehicle.per_second = vehicle.travel.rate + span.rate + kTieBreakPerSecond;
    vehicle.surcharged = !span.is_linear() || !vehicle.travel.is_linear() || !vehicle.distance.is_linear();
    vehicle.needs_scheduler =
        !vehicle.pauses.empty() || model.makespan_rate > 0 || has_choice_of_times(start) || has_choice_of_times(end);
    const bool span_is_free = span.rate == 0 && span.is_linear() && span.most >= model.horizon;
    vehicle.has_free_times =
        span_is_free && model.makespan_rate == 0 && vehicle.frequencies.empty() && !start.is_soft() && !end.is_soft();
    model.has_time_constraints |= vehicle.needs_scheduler || vehicle.driving.most < kNever;
    model.is_easily_guessed &= !vehicle.has_load_costs && vehicle.frequencies.empty() && model.makespan_rate == 0;
  }
}

void find_vehicle_types(Model& model) {
  // What the tasks say of each vehicle, as a hash. A collision would only hide a vehicle from the search.
  std::vector<std::uint64_t> standing(model.vehicles.size());
  Random random(0);
  for (const Task& task : model.tasks) {
    const std::uint64_t allowed = random.next(), priced = random.next() | 1;
    for (int vehicle : task.vehicles) standing[vehicle] += allowed;
    for (const auto& [vehicle, cost] : task.vehicle_costs) standing[vehicle] += priced * std::hash<double>{}(cost);
  }
  for (const Vehicle& vehicle : model.vehicles)
    model.types_by_start.resize(std::max(count(model.types_by_start), model.stops[vehicle.start].row + 1));
  // The first vehicle of each type, among those that are alike at a glance.
  std::map<std::tuple<std::uint64_t, int, int, Time, Time>, std::vector<int>> firsts_by_glance;
  for (int index = 0; index < count(model.vehicles); ++index) {
    Vehicle& vehicle = model.vehicles[index];
    const Stop& start = model.stops[vehicle.start];
    const Stop& end = model.stops[vehicle.end];
    const Time first_pause = vehicle.pauses.empty() ? 0 : vehicle.pauses[0].earliest;
    std::vector<int>& firsts =
        firsts_by_glance[{standing[index], start.row, end.column, start.hull.open + first_pause, end.hull.close}];
    const auto alike = std::ranges::find_if(firsts, [&](int first) {
      const Vehicle& other = model.vehicles[first];
      return model.stops[other.start] == start && model.stops[other.end] == end && other.prefix == vehicle.prefix &&
             other.closed == vehicle.closed && static_cast<const VehicleRules&>(other) == vehicle;
    });
    if (alike != firsts.end()) {
      vehicle.vehicle_type = model.vehicles[*alike].vehicle_type;
    } else {
      vehicle.vehicle_type = model.vehicle_types++;
      model.types_by_start[start.row].push_back(vehicle.vehicle_type);
      firsts.push_back(index);
    }
  }
}

}  // namespace

void Model::prepare() {
  renumber_places();
  find_hubs();
  prepare_tasks(*this);
  prepare_bundles(*this);
  measure_lag_depths(*this);
  prepare_vehicles(*this);
  find_vehicle_types(*this);
}

}  // namespace tourwright
