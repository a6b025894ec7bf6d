#include "annealing/tail_finder.h"

#include "model/work.h"

namespace tourwright {
namespace {

// A route is parted at most this many positions from its cut. Without windows every pair of them must be priced.
constexpr int kReach = 12, kReachWithoutWindows = 4;
// Heads or tails with fewer visits between them are cheap to swap, but plain rounds do that as well.
constexpr int kLeastSwapped = 6;

static_assert(2 * kReach < 32, "A side's positions must fit its mask.");

}  // namespace

std::optional<TailSwap> TailFinder::find(const std::vector<Cut>& cuts, Cost ceiling) {
  best_.reset();
  ceiling_ = ceiling;
  sides_.clear();
  for (const Cut& cut : cuts) {
    const Side side = side_of(cut);
    for (const Side& other : sides_)
      if (other.route.vehicle != cut.vehicle) compare(other, side);
    sides_.push_back(side);
  }
  return best_;
}

TailFinder::Side TailFinder::side_of(Cut cut) const {
  const Route& route = solution_.route(cut.vehicle);
  const Vehicle& vehicle = model_.vehicles[cut.vehicle];
  int start = count(vehicle.prefix);
  if (!route.calls.empty() && route.calls[0].first == 1) start = std::max(start, route.calls[0].last);
  const int reach = model_.has_visit_windows ? kReach : kReachWithoutWindows;
  const int centre = std::clamp(cut.after, start, route.visits());
  Side side{route, vehicle, start, std::max(start, centre - reach), std::min(route.visits(), centre + reach)};
  int aboard = 0;
  spend(Step::kNode, model_.has_free_pairs ? 2 * side.last : side.last - side.first);
  for (int after = model_.has_free_pairs ? 1 : side.first; after <= side.last; ++after) {
    const RouteNode& node = route.nodes[after];
    if (model_.has_free_pairs) aboard += partable_pair_change(model_, node);
    const bool is_within_call = node.hub != kNone && route.nodes[after + 1].hub != kNone;
    if (after >= side.first && (aboard > 0 || is_within_call)) side.joined |= 1u << (after - side.first);
  }
  return side;
}

void TailFinder::compare(const Side& a, const Side& b) {
  const auto time_left = [&](const Side& head, int head_after, const Side& tail, int tail_after) {
    if (!model_.has_time_constraints) return kNever;
    return tail.route.timing[tail_after + 1].latest - head.route.timing[head_after].leaving.ready;
  };
  int earliest = b.first;
  for (int here = a.first; here <= a.last; ++here) {
    spend(Step::kRiddenNode);
    if (!a.may_part(here)) continue;
    // Times rise along both routes, so the positions that may suit this one form a band that only moves on.
    while (earliest <= b.last && time_left(a, here, b, earliest) < 0) ++earliest;
    for (int there = earliest; there <= b.last && time_left(b, there, a, here) >= 0; ++there) {
      const int in_heads = here - a.start + there - b.start;
      const int in_tails = a.route.visits() - here + b.route.visits() - there;
      if (std::min(in_heads, in_tails) < kLeastSwapped || !b.may_part(there)) continue;
      spend(Step::kTailPair);
      const Leg out = link(a, here, b, there);
      Cost cost = out.cost - a.route.nodes[here].leg.cost - b.route.nodes[there].leg.cost;
      if (cost >= ceiling_ || out.time() > time_left(a, here, b, there)) continue;
      const Leg back = link(b, there, a, here);
      cost += back.cost;
      if (cost >= ceiling_ || back.time() > time_left(b, there, a, here)) continue;
      cost += way_home_change(a, b, there) + way_home_change(b, a, here) + overload_cost(a, here, b, there);
      if (cost >= ceiling_) continue;
      ceiling_ = cost;
      best_ = {{a.route.vehicle, here}, {b.route.vehicle, there}};
    }
  }
}

// The leg from one route's head to the other's tail.
inline Leg TailFinder::link(const Side& head, int head_after, const Side& tail, int tail_after) const {
  const int next = tail_after < tail.route.visits() ? tail.route.nodes[tail_after + 1].stop : head.vehicle.end;
  return model_.leg(head.vehicle, head.route.nodes[head_after].stop, next);
}

// A tail ends where its new vehicle does.
Cost TailFinder::way_home_change(const Side& head, const Side& tail, int tail_after) const {
  if (tail_after == tail.route.visits()) return 0;
  const RouteNode& last = tail.route.nodes[tail.route.visits()];
  return model_.leg(head.vehicle, last.stop, head.vehicle.end).cost - last.leg.cost;
}

TailFinder::Loads TailFinder::loads_at(const Side& side, int capacity, int after) const {
  const Route& route = side.route;
  const Capacity& rules = side.vehicle.capacities[capacity];
  if (!rules.by_total) {
    const Level& level = route.level(capacity, after);
    return {level.high_before - level.net, route.carried[capacity] + level.net};
  }
  spend(Step::kNode, after);
  Load head = 0;
  for (int position = 1; position <= after; ++position)
    head += std::abs(model_.demand(route.nodes[position].stop, rules.resource));
  return {head, route.carried[capacity] - head};
}

Cost TailFinder::overload_cost(const Side& a, int a_after, const Side& b, int b_after) const {
  spend(Step::kPlacement);
  const std::vector<Capacity>& ours = a.vehicle.capacities;
  const std::vector<Capacity>& theirs = b.vehicle.capacities;
  double overload = 0;
  for (int index = 0; index < std::min(count(ours), count(theirs)); ++index) {
    if (!ours[index].additive || ours[index].resource != theirs[index].resource) continue;
    const Loads one = loads_at(a, index, a_after);
    const Loads other = loads_at(b, index, b_after);
    overload += ours[index].per_task * std::max<Load>(0, one.head + other.tail - ours[index].most);
    overload += ours[index].per_task * std::max<Load>(0, other.head + one.tail - theirs[index].most);
  }
  return solution_.evaluator().overload_cost(overload);
}

}  // namespace tourwright
