#include "insertion/inserter.h"

#include "insertion/audit.h"

namespace tourwright {
namespace {

// The routes of this many neighbours hold nearly every good placement. A task that only some vehicles may serve looks
// further, since many of the closest routes are shut to it.
constexpr int kNearby = 20, kNearbyIfRestricted = 48;
// Neighbours are taken in batches. A neighbour's route is passed over if the best placement so far, or what the round
// has left to spend, is less than a share of the leg to that neighbour. It could win only by passing right by.
constexpr int kNeighbourBatch = 10;
constexpr double kLeastDetourShare = 0.25;
// With no more routes than this, finding the nearby ones costs more than scanning all.
constexpr int kFewRoutes = 6;
// A scan of all routes stops at this many, so that it takes no longer with a larger fleet. The nearby ones come first.
constexpr int kMostScanned = 150;
// A task that has found no place goes through a larger fleet in batches of this many, until one has a place.
constexpr int kScannedBatch = 40, kMostBatches = 25;
// Of many kinds of empty vehicle, each insertion tries a sample.
constexpr int kIdleSample = 8;
// How many placements are evaluated in full: as a rule, when none of those worked, and in an exhaustive scan.
constexpr int kShortlist = 3, kLongShortlist = 24, kExhaustiveShortlist = 12;
// Pending deliveries have no scan, so they are evaluated in order of detour until this many have worked.
constexpr int kDeliveriesCompared = 3;

}  // namespace

Inserter::Inserter(const Model& model, const Neighbourhood& neighbourhood, Solution& solution, Random& random)
    : model_(model),
      neighbourhood_(neighbourhood),
      solution_(solution),
      random_(random),
      scanner_(model, solution, random, shortlist_),
      scanned_(model.vehicles.size() - Solution::kForeign) {}

void Inserter::begin(int task, Cost ceiling, const InsertOptions& options, int room) {
  spend(Step::kInsertion);
  task_ = task;
  options_ = options;
  best_is_evaluated_ = false;
  any_failed_ = false;
  shortlist_.best = {};
  shortlist_.cost = ceiling;
  shortlist_.unsure.clear();
  shortlist_.room = options.exhaustive ? std::max(room, kExhaustiveShortlist) : room;
  scanned(Solution::kOut) = scanned(Solution::kForeign) = ++turn_;
}

Inserted Inserter::insert(int task, Cost ceiling, const InsertOptions& options) {
  const Task& rules = model_.tasks[task];
  const bool everywhere = options.everywhere || count(solution_.used()) <= kFewRoutes ||
                          (rules.restricted && count(rules.vehicles) <= kFewRoutes);
  // Says whether the shortlist was full, so that it may have had no room for a placement that works.
  const auto search = [&](bool first_choice_only) {
    begin(task, ceiling, options, first_choice_only ? 1 : kShortlist);
    options_.defers_pauses = first_choice_only;
    if (everywhere) {
      scan_all();
    } else {
      scan_nearby(rules.restricted ? kNearbyIfRestricted : kNearby);
    }
    const bool crowded = shortlist_.is_full();
    evaluate_shortlist();
    return crowded;
  };
  const bool first_choice_only = model_.is_easily_guessed && !options.exhaustive;
  bool crowded = search(first_choice_only);
  if (first_choice_only && any_failed_ && !shortlist_.has_best()) crowded = search(false);
  const bool overlooked_some = crowded || (rules.at_hub != AtHub::kNeither && !options.ignores_trips);
  if (!shortlist_.has_best() && options.scan_all_on_failure) {
    if (overlooked_some) begin(task, ceiling, options, kLongShortlist);
    shortlist_.room = kLongShortlist;
    options_.ignores_trips = true;
    scan_until_placed();
  }
  return place_best();
}

Inserted Inserter::insert_into(int task, int vehicle, const InsertOptions& options) {
  price(task, vehicle, options);
  return place_best();
}

Cost Inserter::price(int task, int vehicle, const InsertOptions& options) {
  begin(task, kInfinity, options, options.scan_all_on_failure ? kLongShortlist : kShortlist);
  options_.ignores_trips |= options.scan_all_on_failure;
  scan(vehicle);
  evaluate_shortlist();
  return shortlist_.cost;
}

bool Inserter::fits_alone(int task, const Routes& locked_routes) {
  InsertOptions options;
  options.waives_lags = true;
  options.ignores_trips = true;
  begin(task, kInfinity, options, 1);
  return std::ranges::any_of(locked_routes, [&](const Route& route) {
    scanner_.scan(task, route, options);
    return shortlist_.has_best() || shortlist_.is_full();
  });
}

void Inserter::scan(int vehicle) {
  if (std::exchange(scanned(vehicle), turn_) == turn_) return;
  const Route& route = solution_.route(vehicle);
  if (!route.empty() || solution_.may_open_route()) scanner_.scan(task_, route, options_);
}

void Inserter::scan_nearby(int reach) {
  const Task& task = model_.tasks[task_];
  for (int stop : task.pickups) scan_around(stop, reach);
  for (int stop : task.deliveries) scan_around(stop, reach);
  for (int vehicle : solution_.touched()) scan(vehicle);
  scan_idle(false);
}

void Inserter::scan_around(int stop, int reach) {
  std::span<const Neighbour> near = neighbourhood_.neighbours(stop);
  near = near.first(std::min(reach, count(near)));
  int last_scanned = kNone;
  for (int first = 0; first < count(near); first += kNeighbourBatch) {
    if (last_scanned != kNone && is_too_far(last_scanned, stop, near[first].stop)) return;
    // Listed first, since a branch on each neighbour would be mispredicted so often.
    std::array<std::pair<int, int>, kNeighbourBatch> unscanned;
    int found = 0;
    for (const Neighbour& neighbour : near.subspan(first, std::min(kNeighbourBatch, count(near) - first))) {
      const int vehicle = solution_.vehicle_of(neighbour.task);
      unscanned[found] = {vehicle, neighbour.stop};
      found += std::exchange(scanned(vehicle), turn_) != turn_;
    }
    spend(Step::kNode, kNeighbourBatch);
    for (int index = 0; index < found; ++index) {
      const auto [vehicle, closest] = unscanned[index];
      if (last_scanned != kNone && is_too_far(vehicle, stop, closest)) {
        scanned(vehicle) = 0;  // A later step may have another reason to scan it.
        continue;
      }
      scanner_.scan(task_, solution_.route(vehicle), options_);
      last_scanned = vehicle;
    }
  }
}

// An optional task with a small penalty may pay only on a route that passes right by, so it needs a placement to beat.
bool Inserter::is_too_far(int vehicle, int stop, int neighbour) const {
  if (!model_.tasks[task_].mandatory && !shortlist_.has_best() && !shortlist_.is_full()) return false;
  const Cost leg = model_.leg(model_.vehicles[vehicle], stop, neighbour).cost;
  return shortlist_.limit(/*exact=*/false) < kLeastDetourShare * leg;
}

void Inserter::scan_idle(bool all) {
  if (!solution_.may_open_route()) return;
  int scanned_types = 0;
  solution_.for_idle_types(neighbourhood_.likely_vehicles(task_), random_, [&](int vehicle) {
    if (!model_.tasks[task_].allows(vehicle)) return true;
    scan(vehicle);
    return all || ++scanned_types < kIdleSample;
  });
}

// The vehicles to look through for routes that may serve the task.
const std::vector<int>& Inserter::possible_routes() const {
  const Task& task = model_.tasks[task_];
  return task.restricted && count(task.vehicles) < count(solution_.used()) ? task.vehicles : solution_.used();
}

// Scans the routes among a stretch of a list of vehicles, which is read as a ring.
void Inserter::scan_stretch(const std::vector<int>& vehicles, int first, int size) {
  for (int step = 0; step < size; ++step)
    if (const int vehicle = vehicles[(first + step) % count(vehicles)]; solution_.is_used(vehicle)) scan(vehicle);
}

void Inserter::scan_all() {
  if (count(solution_.used()) <= kMostScanned) {
    for (int vehicle : solution_.used()) scan(vehicle);
  } else {
    scan_nearby(kNearbyIfRestricted);
    const std::vector<int>& vehicles = possible_routes();
    scan_stretch(vehicles, random_.below(count(vehicles)), std::min(kMostScanned, count(vehicles)));
  }
  scan_idle(options_.exhaustive);
}

void Inserter::scan_until_placed() {
  const std::vector<int>& types = solution_.vehicle_types();
  if (std::max(count(solution_.used()), count(types)) <= kMostScanned) {
    scan_all();
    scan_idle(true);
    return evaluate_shortlist();
  }
  scan_nearby(kNearbyIfRestricted);
  evaluate_shortlist();
  const std::vector<int>& vehicles = possible_routes();
  const int first_route = random_.below(count(vehicles));
  const int first_type = random_.below(count(types));
  for (int done = 0; done < kMostBatches * kScannedBatch && !shortlist_.has_best(); done += kScannedBatch) {
    scan_stretch(vehicles, first_route + done, std::min(kScannedBatch, count(vehicles) - done));
    for (int step = done; step < std::min(done + kScannedBatch, count(types)); ++step) {
      const std::vector<int>& idle = solution_.idle(types[(first_type + step) % count(types)]);
      if (!idle.empty()) scan(idle.back());
    }
    evaluate_shortlist();
  }
}

void Inserter::evaluate_shortlist() {
  Evaluator& evaluator = solution_.evaluator();
  for (const Candidate& candidate : shortlist_.unsure) {
    if (candidate.bound >= shortlist_.cost) continue;
    const Route& route = solution_.route(candidate.placement.vehicle);
    OtherRoutes others = solution_.other_routes(route.vehicle);
    if (options_.waives_lags) others.vehicle_of = nullptr;
    trial_.copy_sequence(route);
    candidate.placement.apply(model_, trial_);
    const bool holds = evaluator.evaluate(trial_, others) ||
                       (options_.thorough_timing && evaluator.evaluate(trial_, others, Effort::kThorough));
    any_failed_ |= !holds;
    if (!holds) continue;
    const Cost cost = evaluator.charge(trial_, others) - evaluator.charge(route, others);
    if (cost >= shortlist_.cost) continue;
    shortlist_.best = candidate.placement;
    shortlist_.cost = cost;
    best_is_evaluated_ = true;
    std::swap(trial_, evaluated_);
  }
  shortlist_.unsure.clear();
}

Inserted Inserter::place_best() {
  if (!shortlist_.has_best()) return Inserted::kNo;
  const int vehicle = shortlist_.best.vehicle;
  solution_.assign(task_, vehicle);
  if (best_is_evaluated_) {
    solution_.replace(evaluated_);
    const bool holds = !options_.waives_lags || solution_.mend_lags(vehicle) ||
                       (options_.thorough_timing && solution_.retime_fleet(random_));
    return holds ? Inserted::kYes : Inserted::kBroken;
  }
  [[maybe_unused]] const Cost before = solution_.evaluator().charge(solution_.route(vehicle), {});
  shortlist_.best.apply(model_, solution_.edit(vehicle));
  const bool holds = solution_.evaluate(vehicle);
  TOURWRIGHT_AUDIT(holds && was_priced_right(model_, solution_, shortlist_, before));
  return holds ? Inserted::kYes : Inserted::kBroken;
}

bool Inserter::deliver(int task, const InsertOptions& options) {
  const Route& route = solution_.route(solution_.vehicle_of(task));
  const Vehicle& vehicle = model_.vehicles[route.vehicle];
  std::vector<std::pair<Cost, Placement>> placements;
  for (int stop : model_.tasks[task].deliveries)
    for (int after = count(vehicle.prefix); after <= route.visits(); ++after) {
      const RouteNode& node = route.nodes[after];
      const Leg in = model_.leg(vehicle, node.stop, stop);
      const Leg out = model_.leg(vehicle, stop, route.nodes[after + 1].stop);
      if (!random_.chance(options.blink_rate))
        placements.push_back(
            {in.cost + out.cost - node.leg.cost + model_.stops[stop].cost, {route.vehicle, stop, after}});
    }
  spend(Step::kPlacement, 2 * count(placements));
  std::ranges::stable_sort(placements, {}, &std::pair<Cost, Placement>::first);

  const OtherRoutes others = solution_.other_routes(route.vehicle);
  Cost least = kInfinity;
  int left = options.exhaustive ? count(placements) : kDeliveriesCompared;
  for (const auto& [detour, placement] : placements) {
    trial_.copy_sequence(route);
    std::erase(trial_.pending_deliveries, task);
    placement.apply(model_, trial_);
    if (!solution_.evaluator().evaluate(trial_, others)) continue;
    if (const Cost cost = solution_.evaluator().charge(trial_, others); cost < least) {
      least = cost;
      std::swap(trial_, evaluated_);
    }
    if (--left == 0) break;
  }
  if (least < kInfinity) solution_.replace(evaluated_);
  return least < kInfinity;
}

}  // namespace tourwright
