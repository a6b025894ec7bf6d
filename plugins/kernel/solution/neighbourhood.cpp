#include "solution/neighbourhood.h"

#include <iterator>

#include "model/random.h"
#include "solution/nearest_stops.h"
#include "solution/parallel.h"

namespace tourwright {
namespace {

// Enough for a ruin to reach several routes even where one route holds most of the stops nearby.
constexpr int kNeighbours = 64;
// The leg to this neighbour sets the scale of the temperature.
constexpr int kScaleNeighbour = 5;
// What rules on arcs add to that leg counts for less, since any other leg may pay it too.
constexpr double kArcWeight = 0.25;
// With more types of vehicle than this, an insertion cannot try them all.
constexpr int kFewTypes = 8, kLikelyVehicles = 3;
// Each task is compared with the likely vehicles of a few neighbours, and with as many others as keeps all
// comparisons within this. So a vehicle that one task has found spreads to those around it.
constexpr int kMostVehicleComparisons = 4'000'000, kNeighboursAsked = 8;
// Remoteness is measured from at most this many starts, and from those of the likely vehicles.
constexpr int kMostStarts = 16;

}  // namespace

Neighbourhood::Neighbourhood(const Model& model)
    : model_(model),
      neighbours_(model.stops.size()),
      likely_vehicles_(model.tasks.size()),
      sort_keys_(model.tasks.size()) {}

Cost Neighbourhood::build(const Subproblem& part, int threads, const std::function<bool()>& out_of_time) {
  std::vector<int> stops;
  for (int task : part.tasks)
    for (const std::vector<int>* side : {&model_.tasks[task].pickups, &model_.tasks[task].deliveries})
      std::ranges::copy_if(*side, std::back_inserter(stops), [&](int stop) { return model_.stops[stop].hub == kNone; });
  if (stops.empty()) return 0;
  for (int stop : stops) neighbours_[stop] = {{stop, model_.stops[stop].task}};
  const NearestStops nearest(model_, model_.vehicles[part.vehicles[0]], stops);
  const auto keep = [&](int stop, const NearestStops::Found& found) {
    neighbours_[stop].reserve(found.size() + 1);
    for (const auto& [distance, other] : found) neighbours_[stop].push_back({other, model_.stops[other].task});
  };
  in_parallel(threads, [&](int thread) {
    const int end = std::int64_t{nearest.places()} * (thread + 1) / threads;
    for (int place = std::int64_t{nearest.places()} * thread / threads; place < end && !out_of_time(); ++place)
      nearest.around(place, kNeighbours, keep);
  });
  list_likely_vehicles(part, out_of_time);
  describe(part);
  return mean_close_leg(part, stops);
}

Cost Neighbourhood::mean_close_leg(const Subproblem& part, const std::vector<int>& stops) const {
  Cost sum = 0;
  int legs = 0;
  for (int index = 0; index < count(stops); ++index) {
    const std::vector<Neighbour>& near = neighbours_[stops[index]];
    const Vehicle& driver = model_.vehicles[part.vehicles[index % part.vehicles.size()]];
    const Leg leg = model_.leg(driver, stops[index], near[std::min(kScaleNeighbour, count(near) - 1)].stop);
    if (leg.seconds >= kUnreachable || leg.cost <= 0) continue;
    const Cost travel = driver.per_meter * leg.meters + driver.per_second * leg.seconds;
    sum += travel + kArcWeight * std::max(0.0, leg.cost - travel);
    ++legs;
  }
  return legs ? sum / legs : 0;
}

void Neighbourhood::sort_by_closeness(std::vector<int>& tasks) const {
  std::vector<bool> listed(model_.tasks.size());
  std::vector<int> sorted, trail;
  const auto list = [&](int task) {
    listed[task] = true;
    sorted.push_back(task);
    trail.push_back(task);
  };
  for (int first : tasks) {
    if (!listed[first]) list(first);
    while (!trail.empty()) {
      const std::span<const Neighbour> near = neighbours(model_.tasks[trail.back()].last_away()[0]);
      const auto next = std::ranges::find_if(near, [&](const Neighbour& neighbour) { return !listed[neighbour.task]; });
      if (next == near.end()) {
        trail.pop_back();
        continue;
      }
      list(next->task);
    }
  }
  tasks = sorted;
}

void Neighbourhood::list_likely_vehicles(const Subproblem& part, const std::function<bool()>& out_of_time) {
  if (model_.vehicle_types <= kFewTypes) return;
  std::vector<int> vehicles = part.vehicles;
  const auto type_of = [&](int vehicle) { return model_.vehicles[vehicle].vehicle_type; };
  std::ranges::stable_sort(vehicles, {}, type_of);
  vehicles.erase(std::ranges::unique(vehicles, {}, type_of).begin(), vehicles.end());
  if (count(vehicles) <= kFewTypes) return;
  const int compared = std::min(count(vehicles), kMostVehicleComparisons / count(part.tasks) + kFewTypes);
  Random(0).shuffle(vehicles);
  std::vector<int> tasks = part.tasks;
  sort_by_closeness(tasks);
  std::vector<std::pair<Cost, int>> likely;
  int next = 0;
  for (int task : tasks) {
    if (out_of_time()) return;
    likely.clear();
    const std::span<const Neighbour> near = neighbours(model_.tasks[task].first_away()[0]);
    for (const Neighbour& neighbour : near.first(std::min(kNeighboursAsked, count(near))))
      for (int vehicle : likely_vehicles_[neighbour.task]) offer_vehicle(task, vehicle, likely);
    for (int step = 0; step < compared; ++step) {
      offer_vehicle(task, vehicles[next], likely);
      if (++next == count(vehicles)) next = 0;
    }
    likely_vehicles_[task].clear();
    for (const auto& [cost, vehicle] : likely) likely_vehicles_[task].push_back(vehicle);
  }
}

// Keeps the cheapest few in order, and of those with one start only the cheapest.
void Neighbourhood::offer_vehicle(int task, int vehicle, std::vector<std::pair<Cost, int>>& likely) const {
  const auto is_listed = [&](const auto& entry) { return entry.second == vehicle; };
  if (!model_.tasks[task].allows(vehicle) || std::ranges::any_of(likely, is_listed)) return;
  const std::pair offered(model_.vehicles[vehicle].fixed_cost + model_.round_trip(vehicle, task), vehicle);
  if (count(likely) == kLikelyVehicles && offered > likely.back()) return;
  const auto start_of = [&](const auto& entry) { return model_.stops[model_.vehicles[entry.second].start].row; };
  if (const auto rival = std::ranges::find(likely, start_of(offered), start_of); rival != likely.end()) {
    if (*rival < offered) return;
    likely.erase(rival);
  }
  likely.insert(std::ranges::upper_bound(likely, offered), offered);
  if (count(likely) > kLikelyVehicles) likely.pop_back();
}

void Neighbourhood::describe(const Subproblem& part) {
  std::vector<Load> room(model_.resource_count, 1);
  std::vector<const Vehicle*> starts;
  for (int index : part.vehicles) {
    const Vehicle& vehicle = model_.vehicles[index];
    for (const Capacity& capacity : vehicle.capacities)
      room[capacity.resource] = std::max(room[capacity.resource], capacity.most);
    const auto same_place = [&](const Vehicle* other) {
      return model_.stops[other->start].row == model_.stops[vehicle.start].row;
    };
    if (count(starts) < kMostStarts && std::ranges::none_of(starts, same_place)) starts.push_back(&vehicle);
  }
  for (int task : part.tasks) {
    const int first = model_.tasks[task].first_stops()[0], last = model_.tasks[task].last_stops()[0];
    SortKeys& sort_keys = sort_keys_[task];
    for (int resource = 0; resource < model_.resource_count; ++resource)
      sort_keys.size =
          std::max(sort_keys.size, static_cast<float>(std::abs(model_.demand(first, resource))) / room[resource]);
    const auto way_from = [&](const Vehicle& vehicle) {
      const Leg out = model_.leg(vehicle, vehicle.start, first), on = model_.leg(vehicle, vehicle.start, last);
      return double{out.meters} + on.meters + out.seconds + on.seconds;
    };
    double nearest = kInfinity;
    for (const Vehicle* vehicle : starts) nearest = std::min(nearest, way_from(*vehicle));
    for (int vehicle : likely_vehicles(task)) nearest = std::min(nearest, way_from(model_.vehicles[vehicle]));
    sort_keys.remoteness = nearest;
    sort_keys.open =
        std::max(model_.stops[first].hull.open, model_.stops[model_.tasks[task].first_away()[0]].hull.open);
    sort_keys.close = model_.stops[last].hull.close;
  }
}

}  // namespace tourwright
