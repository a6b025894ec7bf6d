#include "search/scanner.h"

namespace tourwright {
namespace {

// A guess takes this share of each cost that rescheduling may or may not avoid.
constexpr double kGuessedShare = 0.5;
// A guess looks this far ahead for the lateness that a placement causes.
constexpr int kPushedStops = 8;

// A binary search with no branch to mispredict.
template <class Holds>
int count_while(const Timing* timings, int size, const Holds& holds) {
  int passed = 0;
  for (; size > 1; size -= size / 2) passed += holds(timings[passed + size / 2 - 1]) ? size / 2 : 0;
  return passed + holds(timings[passed]);
}

void add_detour(Extent& extent, const Leg& in, const Leg& out, const Leg& replaced, Time stay) {
  extent.meters += double{in.meters} + out.meters - replaced.meters;
  extent.seconds += Time{in.seconds} + out.seconds - replaced.seconds;
  extent.busy += in.time() + stay + out.time() - replaced.time();
}

}  // namespace

// A stop as one vehicle would serve it.
class Scanner::Visit {
 public:
  Visit(const Scanner& scanner, int stop_index)
      : index(stop_index),
        stop(scanner.model_.stops[index]),
        stay(scanner.model_.stay(*scanner.vehicle_, stop)),
        fee(scanner.vehicle_->span.rate * stay),
        window(stop.hull),
        model_(scanner.model_),
        vehicle_(*scanner.vehicle_),
        profile_(model_.profiles[vehicle_.profile]),
        inward_(profile_.is_tabled() ? profile_.to(stop.column) : nullptr),
        outward_(profile_.is_tabled() ? profile_.from(stop.row) : nullptr),
        per_meter_(vehicle_.per_meter),
        per_second_(vehicle_.per_second * vehicle_.travel_multiple),
        rounding_(vehicle_.travel_multiple == 1 ? 0 : vehicle_.per_second / 2) {
    const int vehicle = scanner.route_->vehicle;
    if (model_.has_fees) fee += model_.fee(vehicle, stop);
    if (!scanner.task_->timed || scanner.task_->lags.empty() || scanner.options_->pushing) return;
    const Window allowed = scanner.solution_.surroundings(vehicle).allow(model_, stop.event(), vehicle);
    window = {std::max(window.open, allowed.open), std::min(window.close, allowed.close)};
  }

  // The legs into and out of this stop, if it is put on a link's leg.
  Leg in(const Link& link) const { return model_.leg(vehicle_, hop_in(link), link.stop, index); }
  Leg out(const Link& link) const { return model_.leg(vehicle_, hop_out(link), index, (&link)[1].stop); }

  // What they cost at least. These leave out the rules on arcs, and are exact without them and a travel multiple.
  Cost least_in(const Link& link) const { return least(hop_in(link)); }
  Cost least_out(const Link& link) const { return least(hop_out(link)); }
  Cost least_detour(const Link& link) const { return least_in(link) + least_out(link) - link.leg.cost; }

  // The first position from `after` to `last` where the detour may be below `most`, or `last + 1`.
  int find(const Link* links, int after, int last, Cost most) const {
    if (!inward_) {
      while (after <= last && least_detour(links[after]) >= most) ++after;
      return after;
    }
    for (most += 2 * rounding_; after <= last; ++after) {
      const Hop there = inward_[links[after].row], back = outward_[links[after].next_column];
      const double meters = double{there.meters} + back.meters, seconds = Time{there.seconds} + back.seconds;
      if (per_meter_ * meters + per_second_ * seconds - links[after].leg.cost < most) break;
    }
    return after;
  }

  // The positions that it could follow if travel took no time.
  std::pair<int, int> range(const Route& route) const {
    const int first = count(vehicle_.prefix), last = route.visits();
    if (!model_.clocked) return {first, last};
    const Timing* timing = route.timing.data();
    const int too_early =
        count_while(timing + 1, last + 1, [&](const Timing& next) { return next.latest < window.open + stay; });
    const int in_time =
        count_while(timing, last + 1, [&](const Timing& here) { return here.leaving.ready <= window.close; });
    return {std::max(first, too_early), in_time - 1};
  }

  const int index;
  const Stop& stop;
  const Time stay;
  Cost fee;
  Window window;

 private:
  Hop hop_in(const Link& link) const { return inward_ ? inward_[link.row] : profile_.hop(link.row, stop.column); }
  Hop hop_out(const Link& link) const {
    return outward_ ? outward_[link.next_column] : profile_.hop(stop.row, link.next_column);
  }
  Cost least(Hop hop) const { return per_meter_ * hop.meters + per_second_ * hop.seconds - rounding_; }

  const Model& model_;
  const Vehicle& vehicle_;
  const Profile& profile_;
  const Hop *inward_, *outward_;
  const double per_meter_, per_second_, rounding_;
};

void Scanner::scan(int task, const Route& route, const ScanOptions& options) {
  task_ = &model_.tasks[task], route_ = &route, vehicle_ = &model_.vehicles[route.vehicle], options_ = &options;
  if (vehicle_->closed || !task_->allows(route.vehicle)) return;
  exact_ = task_->is_plain() && route.is_plain(model_);
  if (task_->typed && !solution_.evaluator().company().may_join(route, *task_)) return;

  opening_ = 0;
  if (route.empty())
    opening_ = vehicle_->used_if_empty ? vehicle_->fixed_cost : route.linear + route.surcharge + route.peak_cost;
  spare_waiting_ = 0;
  if (!route.schedule.empty()) {
    spare_waiting_ = route.schedule.span() - route.extent.span;
    for (const TakenPause& pause : route.schedule.pauses)
      if (pause.after != kNone && pause.after <= route.visits()) spare_waiting_ -= pause.length;
    spare_waiting_ = std::max<Time>(0, spare_waiting_);
  }
  leeway_ =
      options.exhaustive ? kInfinity : vehicle_->span.rate * (route.extent.span - route.extent.busy + spare_waiting_);

  if (opening_ > 0 && opening_ >= limit()) return;

  if (!task_->is_pair()) {
    for (int stop : task_->first_stops()) {
      const Cost overload = solution_.evaluator().overload_cost(overload_by(model_, route, stop));
      if (overload == 0 || overload < limit()) scan_single(Visit(*this, stop), overload);
    }
    return;
  }
  for (int pickup : task_->pickups)
    for (int delivery : task_->deliveries) scan_pair(Visit(*this, pickup), Visit(*this, delivery));
}

void Scanner::scan_single(const Visit& visit, Cost overload) {
  const Route& route = *route_;
  const Link* links = route.links.data();
  const auto [first, last] = visit.range(route);
  const Cost base = opening_ + visit.fee + overload;
  for (int after = first; (after = visit.find(links, after, last, limit() - base)) <= last; ++after) {
    const Link& link = links[after];
    const Leg in = visit.in(link), out = visit.out(link);
    Outcome outcome{base + in.cost + out.cost - link.leg.cost, route.extent};
    if (outcome.detour >= limit()) continue;
    add_detour(outcome.extent, in, out, link.leg, visit.stay);
    if (model_.clocked) {
      Clock clock = route.timing[after].leaving;
      clock.pass(in.time());
      if (!clock.enter(visit.window.open, visit.window.close)) continue;
      if (!exact_) guess_soft_cost(visit, after, clock.ready, in, out, outcome);
      clock.pass(visit.stay + out.time());
      outcome.extent.span = route.span_via(clock, after + 1);
    } else {
      outcome.extent.span = route.span_for(outcome.extent.busy);
    }
    if (outcome.extent.span < kNever) offer({route.vehicle, visit.index, after}, outcome);
  }
}

void Scanner::scan_pair(const Visit& pickup, const Visit& delivery) {
  const Route& route = *route_;
  const auto [first_drop, last_drop] = delivery.range(route);
  auto [first, last] = pickup.range(route);
  last = std::min(last, last_drop);
  if (first > last || first_drop > last_drop) return;
  const Leg direct = model_.leg(*vehicle_, pickup.index, delivery.index);
  longest_ride_ = task_->timed ? task_->ride_limit.longest(direct.seconds) : kNever;

  drops_.resize(route.size());
  cheapest_drop_.resize(route.size());
  cheapest_drop_[last_drop + 1] = kInfinity;
  for (int after = last_drop; after > first; --after) {
    drops_[after] = after >= first_drop ? delivery.least_detour(route.links[after]) : kInfinity;
    cheapest_drop_[after] = std::min(cheapest_drop_[after + 1], drops_[after]);
  }

  const Cost base = opening_ + pickup.fee + delivery.fee;
  for (int after = first; after <= last; ++after) {
    const Link& link = route.links[after];
    const Cost reached = base + pickup.least_in(link) - link.leg.cost;
    if (after >= first_drop && reached + direct.cost + delivery.least_out(link) < limit())
      try_direct_ride(pickup, delivery, after, base, direct);
    if (reached + pickup.least_out(link) + cheapest_drop_[after + 1] < limit())
      scan_rides(pickup, delivery, after, base);
  }
}

void Scanner::try_direct_ride(const Visit& pickup, const Visit& delivery, int after, Cost base, const Leg& direct) {
  const Link& link = route_->links[after];
  const Leg in = pickup.in(link);
  Clock clock = route_->timing[after].leaving;
  clock.pass(in.time());
  if (!clock.enter(pickup.window.open, pickup.window.close)) return;
  if (vehicle_->order == Order::kQueue && pairs_aboard(after) > 0) return;
  Outcome outcome{base + in.cost, route_->extent};
  add_detour(outcome.extent, in, {}, {}, pickup.stay);
  if (!exact_) guess_soft_cost(pickup, after, clock.ready, in, pickup.out(link), outcome);
  const Time boarded = clock.busy;
  clock.pass(pickup.stay);
  finish_pair(delivery, {route_->vehicle, pickup.index, after, delivery.index, after}, outcome, clock, direct, boarded);
}

int Scanner::pairs_aboard(int position) const {
  int aboard = 0;
  for (int passed = 1; passed <= position; ++passed) aboard += pair_change(passed);
  return aboard;
}

int Scanner::pair_change(int position) const {
  const Link& link = route_->links[position];
  return !model_.tasks[link.task].is_pair() ? 0 : model_.stops[link.stop].is_pickup ? 1 : -1;
}

// With the pickup after one position, tries the delivery after each later one.
void Scanner::scan_rides(const Visit& pickup, const Visit& delivery, int after, Cost base) {
  const Route& route = *route_;
  const Leg in = pickup.in(route.links[after]), out = pickup.out(route.links[after]);
  Clock clock = route.timing[after].leaving;
  clock.pass(in.time());
  if (!clock.enter(pickup.window.open, pickup.window.close)) return;
  base += in.cost + out.cost - route.links[after].leg.cost;
  Outcome lifted{base, route.extent};
  add_detour(lifted.extent, in, out, route.links[after].leg, pickup.stay);
  if (!exact_) guess_soft_cost(pickup, after, clock.ready, in, out, lifted);
  const Time boarded = clock.busy;
  clock.pass(pickup.stay + out.time());

  // The pairs that must leave before this one: in a stack those that board later, in a queue those aboard now.
  const Order order = vehicle_->order;
  int ahead = order == Order::kQueue ? pairs_aboard(after) : 0;
  for (int position = after + 1; base + cheapest_drop_[position] < limit(); ++position) {
    const Link& link = route.links[position];
    if (!clock.enter(link.open, link.close)) return;
    if (!options_->exhaustive && clock.ready > route.timing[position].latest) return;
    clock.pass(link.stay);
    if (clock.busy - boarded > longest_ride_) return;
    if (!vehicle_->by_totals && !may_carry(model_, route, pickup.index, after, position)) return;
    if (order != Order::kAny)
      ahead += order == Order::kStack ? pair_change(position) : std::min(0, pair_change(position));
    if (ahead < 0) return;
    if (ahead == 0 && base + drops_[position] < limit())
      finish_pair(delivery, {route.vehicle, pickup.index, after, delivery.index, position}, lifted, clock,
                  delivery.in(link), boarded);
    clock.pass(link.leg.time());
  }
}

// `clock` is on leaving the stop before the delivery, and `boarded` is its busy time at the pickup.
void Scanner::finish_pair(const Visit& delivery, Placement placement, Outcome outcome, Clock clock, const Leg& in,
                          Time boarded) {
  const Link& link = route_->links[placement.second_after];
  const Leg out = delivery.out(link);
  outcome.detour += in.cost + out.cost - link.leg.cost;
  if (outcome.detour >= limit()) return;
  clock.pass(in.time());
  if (!clock.enter(delivery.window.open, delivery.window.close) || clock.busy - boarded > longest_ride_) return;
  add_detour(outcome.extent, in, out, link.leg, delivery.stay);
  if (!exact_) guess_soft_cost(delivery, placement.second_after, clock.ready, in, out, outcome);
  clock.pass(delivery.stay + out.time());
  outcome.extent.span = route_->span_via(clock, placement.second_after + 1);
  if (outcome.extent.span < kNever) offer(placement, outcome);
}

// The visit's own soft window, at the time that the route's schedule passes by, and the lateness that it pushes onto
// the stops after it.
void Scanner::guess_soft_cost(const Visit& visit, int after, Time earliest, const Leg& in, const Leg& out,
                              Outcome& outcome) const {
  const Route& route = *route_;
  const Time latest =
      std::max(earliest, std::min(visit.window.close, route.timing[after + 1].latest - out.time() - visit.stay));
  const Cost least = visit.stop.late_cost(earliest) + visit.stop.early_cost(latest);
  outcome.soft_bound += least;
  outcome.soft_guess += least;
  if (route.schedule.empty() || route.empty()) return;
  const std::vector<Time>& times = route.schedule.times;
  const Time passing =
      after == 0 ? times[1] - out.time() - visit.stay : times[after] + route.links[after].stay + in.time();
  const Time start = std::clamp(passing, earliest, latest);
  const Time push = std::max<Time>(0, start + visit.stay + out.time() - times[after + 1]);
  Cost likely = visit.stop.cost_at(start) - least;
  if (model_.has_soft_visits)
    for (int position = after + 1; position < std::min(route.size(), after + 1 + kPushedStops); ++position) {
      const Stop& stop = model_.stops[route.links[position].stop];
      likely += stop.late_cost(times[position] + push) - stop.late_cost(times[position]);
    }
  outcome.soft_guess += kGuessedShare * likely;
}

void Scanner::offer(const Placement& placement, const Outcome& outcome) {
  if (!outcome.extent.fits(*vehicle_)) return;
  Cost cost = outcome.detour + outcome.extent.surcharge(*vehicle_) - route_->surcharge - route_->peak_cost;
  if (exact_ && cost >= shortlist_.cost) return;
  cost += peak_cost_with(model_, *route_, placement);
  if (cost == kInfinity) return;
  if (!exact_) return offer_unsure(placement, outcome, cost);
  if (cost < shortlist_.cost && !random_.chance(options_->blink)) shortlist_.best = placement, shortlist_.cost = cost;
}

void Scanner::offer_unsure(const Placement& placement, const Outcome& outcome, Cost relaxed) {
  const Route& route = *route_;
  const Time longer = std::max<Time>(0, outcome.extent.span - route.extent.span);
  const Cost absorbed = vehicle_->span.rate * std::min(longer, spare_waiting_);
  Candidate candidate{placement, relaxed + outcome.soft_bound - absorbed,
                      relaxed + outcome.soft_guess - kGuessedShare * absorbed};
  if (route.empty()) {
    for (const Pause& pause : vehicle_->pauses) candidate.guess += kGuessedShare * vehicle_->span.rate * pause.duration;
  } else if (model_.makespan_rate > 0 && !route.schedule.empty()) {
    const Makespan others = solution_.surroundings(route.vehicle).others;
    const Time slack = std::max<Time>(0, others.end - route.schedule.times.back()) +
                       std::max<Time>(0, route.schedule.times.front() - others.start);
    candidate.guess += kGuessedShare * model_.makespan_rate * std::max<Time>(0, longer - slack);
  }
  if (options_->exhaustive) candidate.bound = -kInfinity;
  if (candidate.bound >= shortlist_.cost || (shortlist_.is_full() && candidate.guess >= shortlist_.unsure.back().guess))
    return;
  if (random_.chance(options_->blink)) return;
  if (!vehicle_->pauses.empty() && !route.pause_table.admits(model_, route, placement)) return;
  if (task_->typed && !solution_.evaluator().company().keeps_types(route, &placement)) return;
  shortlist_.add(candidate);
}

}  // namespace tourwright
