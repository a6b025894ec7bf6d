#include "annealing/route_moves.h"

namespace tourwright {
namespace {

// Of many kinds of empty vehicle, a route is tried on this many.
constexpr int kTypesTried = 5;
// A move may leave out this many tasks that do not suit their new route.
constexpr int kMostLeftOut = 8;

// The hub that a trip sets out from, or else the one that it returns to.
int hub_of(const Stretch& trip) {
  const std::vector<RouteNode>& nodes = trip.route->nodes;
  return nodes[trip.first - 1].hub != kNone ? nodes[trip.first - 1].hub : nodes[trip.last + 1].hub;
}

}  // namespace

Stretch RouteMoves::around(Cut cut, Reach reach) const {
  const Route& route = solution_.route(cut.vehicle);
  const auto [first, last] = route.trip_around(std::min(cut.after, route.visits()));
  const int unlocked = count(model_.vehicles[cut.vehicle].prefix) + 1;
  return reach == Reach::kRoute ? tail(route, unlocked) : Stretch{&route, std::max(first, unlocked), last};
}

bool RouteMoves::share_trip(Cut a, Cut b) const {
  return a.vehicle == b.vehicle && around(a, Reach::kTrip).first == around(b, Reach::kTrip).first;
}

Stretch RouteMoves::head(const Route& route, int last) const {
  return {&route, count(model_.vehicles[route.vehicle].prefix) + 1, last};
}

// Whether a stretch can be cut out: it is past the lock, and at its ends no pair is aboard that would be parted.
bool RouteMoves::is_clean(const Stretch& stretch) const {
  const Route& route = *stretch.route;
  const bool within = stretch.first > count(model_.vehicles[route.vehicle].prefix) && stretch.last <= route.visits();
  if (!within || stretch.last < stretch.first - 1 || !route.pending_deliveries.empty()) return false;
  if (!model_.has_free_pairs) return true;
  int aboard = 0;
  for (int position = 1; position <= stretch.last; ++position) {
    if (position == stretch.first && aboard > 0) return false;
    aboard += partable_pair_change(model_, route.nodes[position]);
  }
  return aboard == 0;
}

bool RouteMoves::swap_tails(Cut a, Cut b, Reach reach) {
  Stretch one = around(a, reach);
  Stretch other = around(b, reach);
  one.first = a.after + 1;
  other.first = b.after + 1;
  return exchange(one, other);
}

bool RouteMoves::cross(Cut a, Cut b, Reach reach) {
  Stretch one = around(a, reach);
  Stretch other = around(b, reach);
  one.first = a.after + 1;
  other.last = b.after;
  one.backwards = true;
  other.backwards = true;
  return exchange(one, other);
}

bool RouteMoves::move_trip(Cut from, Cut to, bool before) {
  const Stretch trip = around(from, Reach::kTrip);
  Stretch gap = around(to, Reach::kTrip);
  if (before) {
    gap.last = gap.first - 1;
  } else {
    gap.first = gap.last + 1;
  }
  return is_clean(trip) && exchange(trip, gap, hub_of(trip));
}

void RouteMoves::copy_with_calls(const Stretch& stretch, int hub) {
  if (hub != kNone) builder_.add_call(hub);
  builder_.copy(stretch);
  if (hub != kNone) builder_.add_call(hub);
}

bool RouteMoves::exchange(Stretch a, Stretch b, int hub_around_a) {
  if (!is_clean(a) || !is_clean(b)) return false;
  const Route& one = *a.route;
  const Route& other = *b.route;
  builder_.left_out.clear();
  int hub_around_b = kNone;
  if (&one == &other) {
    if (b.last < a.first) {
      std::swap(a, b);
      std::swap(hub_around_a, hub_around_b);
    }
    if (a.last >= b.first) return false;
    builder_.begin(one.vehicle);
    builder_.copy(head(one, a.first - 1));
    copy_with_calls(b, hub_around_b);
    builder_.copy({&one, a.last + 1, b.first - 1});
    copy_with_calls(a, hub_around_a);
    builder_.copy(tail(one, b.last + 1));
    return adopt_built();
  }
  builder_.begin(one.vehicle);
  builder_.copy(head(one, a.first - 1));
  builder_.copy(b);
  builder_.copy(tail(one, a.last + 1));
  if (!builder_.write(first_)) return false;
  builder_.begin(other.vehicle);
  builder_.copy(head(other, b.first - 1));
  copy_with_calls(a, hub_around_a);
  builder_.copy(tail(other, b.last + 1));
  if (count(builder_.left_out) > kMostLeftOut || !builder_.write(second_)) return false;
  for (int task : builder_.left_out) {
    solution_.assign(task, Solution::kOut);
    pool_.push_back(task);
  }
  adopt(first_);
  adopt(second_);
  return solution_.evaluate(first_.vehicle) && solution_.evaluate(second_.vehicle) &&
         count(solution_.used()) <= solution_.subproblem().max_active;
}

bool RouteMoves::reverse(Cut a, Cut b) {
  const Route& route = solution_.route(a.vehicle);
  const Stretch turned{&route, std::min(a.after, b.after) + 1, std::max(a.after, b.after), true};
  if (!is_clean(turned)) return false;
  builder_.begin(a.vehicle);
  builder_.copy(head(route, turned.first - 1));
  builder_.copy(turned);
  builder_.copy(tail(route, turned.last + 1));
  return adopt_built();
}

bool RouteMoves::divide_trip(Cut cut) {
  const Stretch trip = around(cut, Reach::kTrip);
  const Route& route = *trip.route;
  if (!is_clean(head(route, cut.after)) || hub_of(trip) == kNone) return false;
  builder_.begin(cut.vehicle);
  builder_.copy(head(route, cut.after));
  builder_.add_call(hub_of(trip));
  builder_.copy(tail(route, cut.after + 1));
  return adopt_built();
}

bool RouteMoves::merge_trips(Cut cut) {
  const Route& route = solution_.route(cut.vehicle);
  const auto call = std::ranges::upper_bound(route.calls, cut.after, {}, &Call::first);
  if (call == route.calls.end() || !is_clean({&route, call->first, call->last})) return false;
  // The delivery of a locked pickup is not regrouped, so it would be lost with its call.
  for (int position = call->first; position <= call->last; ++position)
    if (model_.tasks[route.nodes[position].task].locked != Locked::kNothing) return false;
  builder_.begin(cut.vehicle);
  builder_.copy(head(route, call->first - 1));
  builder_.copy(tail(route, call->last + 1));
  return adopt_built();
}

void RouteMoves::adopt(const Route& route) {
  solution_.edit(route.vehicle).copy_sequence(route);
  for (int position = 1; position <= route.visits(); ++position)
    if (solution_.vehicle_of(route.nodes[position].task) != route.vehicle)
      solution_.assign(route.nodes[position].task, route.vehicle);
}

bool RouteMoves::adopt_built() {
  if (!builder_.write(first_)) return false;
  adopt(first_);
  return solution_.evaluate(first_.vehicle);
}

void RouteMoves::change_vehicle_type(int vehicle, const Neighbourhood& neighbourhood, Random& random) {
  const Route& route = solution_.route(vehicle);
  const Vehicle& rules = model_.vehicles[vehicle];
  if (route.empty() || !rules.prefix.empty() || rules.used_if_empty) return;
  Evaluator& evaluator = solution_.evaluator();
  OtherRoutes others = solution_.other_routes(vehicle);
  others.ignored = {&vehicle, 1};
  Cost least = evaluator.charge(route, others);
  bool found = false;
  int tried = 0;
  const std::span<const int> likely =
      neighbourhood.likely_vehicles(route.nodes[random.between(1, route.visits())].task);
  solution_.for_idle_types(likely, random, [&](int other) {
    const Vehicle& theirs = model_.vehicles[other];
    if (theirs.vehicle_type == rules.vehicle_type || theirs.closed || theirs.used_if_empty) return true;
    builder_.left_out.clear();
    builder_.begin(other);
    builder_.copy(tail(route, 1));
    const bool is_whole = builder_.left_out.empty() && builder_.write(first_);
    if (is_whole && evaluator.evaluate(first_, others) && evaluator.charge(first_, others) < least) {
      least = evaluator.charge(first_, others);
      found = true;
      std::swap(first_, second_);
    }
    return ++tried < kTypesTried;
  });
  if (!found) return;
  for (int position = 1; position <= route.visits(); ++position)
    solution_.assign(route.nodes[position].task, second_.vehicle);
  solution_.edit(vehicle).reset(model_, vehicle);
  solution_.evaluate(vehicle);
  solution_.replace(second_);
}

}  // namespace tourwright
