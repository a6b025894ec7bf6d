// The scanner's part for pairs: a pickup after one position, and its delivery after the same or a later one.
#include "insertion/scanner.h"

namespace tourwright {

void Scanner::scan_pair(const Visit& pickup, const Visit& delivery) {
  if (pickup.positions.empty() || delivery.positions.empty() || pickup.positions.first > delivery.positions.last)
    return;
  spend(Step::kPairScan);
  const Leg direct = model_.leg(*vehicle_, pickup.index, delivery.index);
  const Time longest_ride = task_->tied ? task_->ride_limit.longest(direct.seconds) : kNever;
  const Pair pair{pickup, delivery, opening_ + pickup.cost + delivery.cost, direct, longest_ride};
  const bool by_trips = task_->at_hub != AtHub::kNeither && !options_->ignores_trips && !options_->exhaustive;
  if (by_trips && find_calls(std::max(pickup.stop.hub, delivery.stop.hub))) {
    scan_trips(pair);
  } else {
    scan_anywhere(pair);
  }
}

void Scanner::scan_anywhere(const Pair& pair) {
  const Route& route = *route_;
  const Positions drops = pair.delivery.positions;
  const Positions lifts = pair.pickup.positions.within({0, drops.last});
  pair.delivery.prepare(drops.within({lifts.first, drops.last}));
  // Where one of the stops alone would be late, both are.
  const bool checks_times = model_.has_visit_windows && !options_->exhaustive && vehicle_->travel_multiple >= 1;
  const auto least_detour = [&](const Visit& visit, int after) {
    return checks_times ? visit.least_detour_in_time(after) : visit.least_detour(after);
  };
  if (count(drops_) < route.size()) {
    drops_.resize(route.size());
    cheapest_drop_.resize(route.size());
  }
  const int first_drop = std::max(drops.first, lifts.first);
  Cost cheapest = cheapest_drop_[drops.last + 1] = kInfinity;
  for (int after = drops.last; after >= first_drop; --after) {
    drops_[after] = least_detour(pair.delivery, after);
    cheapest_drop_[after] = cheapest = std::min(cheapest, drops_[after]);
  }
  // Both stops make at least the detour of the delivery alone.
  if (pair.base + cheapest >= limit()) return;

  pair.pickup.prepare(lifts);
  for (int after = lifts.first; after <= lifts.last; ++after) {
    const Cost least = pair.base + least_detour(pair.pickup, after);
    if (least >= limit()) continue;
    const Cost overload = overload_cost(overload_at(model_, route, pair.pickup.index, after));
    if (after >= first_drop && std::max(least, pair.base + drops_[after]) + overload < limit())
      try_direct_ride(pair, after, 0);
    if (least + overload + cheapest_drop_[std::max(after + 1, first_drop)] < limit()) scan_rides(pair, after, least);
  }
}

void Scanner::try_direct_ride(const Pair& pair, int after, Cost bias) {
  const RouteNode& node = route_->nodes[after];
  const Cost legs = pair.pickup.in(node).cost + pair.direct.cost + pair.delivery.out(node).cost;
  if (is_too_dear(pair.base + legs - node.leg.cost)) return;
  if (vehicle_->order == Order::kQueue && pairs_aboard(after) > 0) return;
  Boarding boarding;
  if (!board(pair, after, boarding)) return;
  boarding.outcome.detour += bias;
  try_delivery(pair, boarding, after);
}

int Scanner::pairs_aboard(int position) const {
  spend(Step::kNode, position);
  int aboard = -count(route_->pending_deliveries);
  for (int passed = 1; passed <= position; ++passed) aboard += route_->nodes[passed].pair_change;
  return aboard;
}

// With the pickup after one position, tries the delivery after each later one. `least` bounds the pickup's cost.
void Scanner::scan_rides(const Pair& pair, int pickup_after, Cost least) {
  const Route& route = *route_;
  Boarding boarding;
  if (!board(pair, pickup_after, boarding)) return;
  const bool may_be_late = model_.has_time_constraints && !options_->exhaustive;
  if (may_be_late && boarding.leaving.ready + boarding.out.time() > route.timing[pickup_after + 1].latest) return;

  // The pairs that must leave before this one: in a stack those that board later, in a queue those aboard now.
  const Order order = vehicle_->order;
  int ahead = order == Order::kQueue ? pairs_aboard(pickup_after) : 0;
  Cost overload = 0;
  Time aboard_for = 0;
  const int first_drop = std::max(pickup_after + 1, pair.delivery.positions.first);
  // The stops that are too early for the delivery are walked only if the ride may end among them.
  const bool rides_freely = order == Order::kAny && has_room_throughout(model_, route, pair.pickup.index);
  for (int position = rides_freely ? first_drop : pickup_after + 1;
       least + overload + cheapest_drop_[std::max(position, first_drop)] < limit(); ++position) {
    spend(Step::kRiddenNode);
    const RouteNode& node = route.nodes[position];
    aboard_for += node.duration;
    if (aboard_for > pair.longest_ride) return;
    aboard_for += node.leg.time();
    overload = std::max(overload, overload_cost(overload_at(model_, route, pair.pickup.index, position)));
    if (vehicle_->checks_peaks && !may_carry(model_, route, pair.pickup.index, pickup_after, position)) return;
    if (order == Order::kStack || (order == Order::kQueue && node.pair_change < 0)) ahead += node.pair_change;
    if (ahead < 0) return;
    if (ahead == 0 && position >= first_drop && least + overload + drops_[position] < limit())
      try_delivery(pair, boarding, position);
  }
}

// Says whether the pickup's window is met.
bool Scanner::board(const Pair& pair, int after, Boarding& boarding) const {
  spend(Step::kPlacement);
  const Visit& pickup = pair.pickup;
  const RouteNode& node = route_->nodes[after];
  const Leg in = pickup.in(node);
  if (model_.has_time_constraints) {
    boarding.leaving = route_->timing[after].leaving;
    boarding.leaving.pass(in.time());
    if (!boarding.leaving.enter(pickup.window.open, pickup.window.close)) return false;
  }
  boarding.after = after;
  boarding.out = pickup.out(node);
  boarding.outcome = {pair.base + in.cost, route_->totals};
  boarding.outcome.totals.add(in, pickup.duration);
  boarding.in = in;
  boarding.leaving.pass(pickup.duration);
  return true;
}

// Takes a segment from reaching one position to leaving a later one, and says whether it is in time.
bool Scanner::ride(DurationSegment& segment, int from, int to) const {
  if (!options_->exhaustive) return route_->pass_through(segment, from, to);
  for (int position = from; position <= to; ++position) {
    const RouteNode& node = route_->nodes[position];
    if (!segment.enter(node.open, node.close)) return false;
    segment.pass(node.duration + (position < to ? node.leg.time() : 0));
  }
  return true;
}

void Scanner::try_delivery(const Pair& pair, const Boarding& boarding, int after) {
  spend(Step::kPlacement);
  const Route& route = *route_;
  const Visit& delivery = pair.delivery;
  const RouteNode& node = route.nodes[after];
  const bool is_direct = after == boarding.after;
  const Leg in = is_direct ? pair.direct : delivery.in(node);
  const Leg out = delivery.out(node);
  Outcome outcome = boarding.outcome;
  Time busy_before = route.totals.busy;
  if (!is_direct) {
    const Leg& replaced = route.nodes[boarding.after].leg;
    outcome.detour += boarding.out.cost - replaced.cost;
    outcome.totals.replace(replaced, boarding.out);
    if (!keeps_rides(boarding.after, outcome.totals.busy - busy_before)) return;
    busy_before = outcome.totals.busy;
  }
  outcome.detour += in.cost + out.cost - node.leg.cost;
  if (is_too_dear(outcome.detour)) return;
  outcome.totals.add(in, delivery.duration);
  outcome.totals.replace(node.leg, out);

  if (model_.has_time_constraints) {
    if (!keeps_rides(after, outcome.totals.busy - busy_before)) return;
    DurationSegment segment = boarding.leaving;
    if (!is_direct) {
      segment.pass(boarding.out.time());
      if (!ride(segment, boarding.after + 1, after)) return;
    }
    segment.pass(in.time());
    if (!segment.enter(delivery.window.open, delivery.window.close)) return;
    const Time earliest = segment.ready;
    const Time least_ride =
        std::max(segment.busy - boarding.leaving.busy + pair.pickup.duration, earliest - pair.pickup.window.close);
    if (least_ride > pair.longest_ride) return;
    segment.pass(delivery.duration + out.time());
    if (!route.rejoin(segment, after + 1, outcome.totals)) return;
    if (!exact_ && model_.has_soft_visits) {
      if (cost_of(outcome) - vehicle_->span.rate * spare_waiting_ - route.peak_cost >= limit()) return;
      const Time boards_at = boarding.leaving.ready - pair.pickup.duration;
      guess_soft_cost(pair.pickup, boarding.after, boards_at, boarding.in, boarding.out, outcome);
      guess_soft_cost(delivery, after, earliest, in, out, outcome);
    }
  } else {
    outcome.totals.span = route.span_for(outcome.totals.busy);
  }
  if (outcome.totals.span < kNever)
    offer({route.vehicle, pair.pickup.index, boarding.after, delivery.index, after}, outcome);
}

}  // namespace tourwright
