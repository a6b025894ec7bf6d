#include "search/scanner.h"

#include "search/tuning.h"

namespace tourwright {
namespace {

// A guess takes this share of each cost that rescheduling may or may not avoid.
TUNE(kGuessedShare, 0.5);
// A guess looks this far ahead for the lateness that a placement causes.
constexpr int kPushedStops = 8;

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
        direct_(inward_ && vehicle_.travel_multiple == 1 && model_.arcs.empty()) {
    const int vehicle = scanner.route_->vehicle;
    if (model_.has_fees) fee += model_.fee(vehicle, stop);
    if (!scanner.task_->timed || scanner.task_->lags.empty() || scanner.options_->pushing) return;
    const Window allowed = scanner.solution_.surroundings(vehicle).allow(model_, stop.event(), vehicle);
    window = {std::max(window.open, allowed.open), std::min(window.close, allowed.close)};
  }

  // The legs into and out of this stop, if it is put on a link's leg.
  Leg in(const Link& link) const {
    return model_.leg(vehicle_, inward_ ? inward_[link.row] : profile_.hop(link.row, stop.column), link.stop, index);
  }
  Leg out(const Link& link) const {
    const Hop hop = outward_ ? outward_[link.next_column] : profile_.hop(stop.row, link.next_column);
    return model_.leg(vehicle_, hop, index, (&link)[1].stop);
  }
  Cost detour(const Link& link) const {
    if (!direct_) return in(link).cost + out(link).cost - link.leg.cost;
    const Hop there = inward_[link.row], back = outward_[link.next_column];
    return vehicle_.per_meter * (double{there.meters} + back.meters) +
           vehicle_.per_second * (Time{there.seconds} + back.seconds) - link.leg.cost;
  }

  // The positions that it could follow if travel took no time.
  std::pair<int, int> range(const Route& route) const {
    int first = count(vehicle_.prefix), last = route.visits();
    if (!model_.clocked) return {first, last};
    while (first <= last && route.timing[first + 1].latest < window.open + stay) ++first;
    while (first <= last && route.timing[last].leaving.ready > window.close) --last;
    return {first, last};
  }

  const int index;
  const Stop& stop;
  const Time stay;
  Cost fee;
  Window window;

 private:
  const Model& model_;
  const Vehicle& vehicle_;
  const Profile& profile_;
  const Hop *inward_, *outward_;
  const bool direct_;
};

void Scanner::scan(int task, const Route& route, const ScanOptions& options) {
  task_ = &model_.tasks[task], route_ = &route, vehicle_ = &model_.vehicles[route.vehicle], options_ = &options;
  if (vehicle_->closed || !task_->allows(route.vehicle)) return;
  exact_ = task_->is_plain() && route.is_plain(model_);
  if (task_->typed && !solution_.evaluator().company().may_join(route, *task_)) return;

  opening_ = 0;
  if (route.empty()) opening_ = vehicle_->used_if_empty ? vehicle_->fixed_cost : route.linear + route.surcharge + route.peak_cost;
  spare_waiting_ = 0;
  if (!route.schedule.empty()) {
    spare_waiting_ = route.schedule.span() - route.extent.span;
    for (const TakenPause& pause : route.schedule.pauses)
      if (pause.after != kNone && pause.after <= route.visits()) spare_waiting_ -= pause.length;
    spare_waiting_ = std::max<Time>(0, spare_waiting_);
  }
  leeway_ = options.exhaustive ? kInfinity : vehicle_->span.rate * (route.extent.span - route.extent.busy + spare_waiting_);

  if (!task_->is_pair()) {
    for (int stop : task_->first_stops())
      if (has_room(model_, route, stop)) scan_single(Visit(*this, stop));
    return;
  }
  for (int pickup : task_->pickups)
    for (int delivery : task_->deliveries) scan_pair(Visit(*this, pickup), Visit(*this, delivery));
}

void Scanner::scan_single(const Visit& visit) {
  const Route& route = *route_;
  const Link* links = route.links.data();
  const auto [first, last] = visit.range(route);
  const Cost base = opening_ + visit.fee;
  Cost most = limit() - base;
  for (int after = first; after <= last; ++after) {
    const Link& link = links[after];
    const Cost detour = visit.detour(link);
    if (detour >= most) [[likely]]
      continue;
    const Leg in = visit.in(link), out = visit.out(link);
    Outcome outcome{base + detour, route.extent};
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
    if (outcome.extent.span == kNever) continue;
    offer({route.vehicle, visit.index, after}, outcome);
    most = limit() - base;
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
    drops_[after] = after >= first_drop ? delivery.detour(route.links[after]) : kInfinity;
    cheapest_drop_[after] = std::min(cheapest_drop_[after + 1], drops_[after]);
  }

  const Cost base = opening_ + pickup.fee + delivery.fee;
  for (int after = first; after <= last; ++after) {
    const Link& link = route.links[after];
    const Leg in = pickup.in(link);
    if (after >= first_drop) {
      const Cost adjacent = base + in.cost + direct.cost + delivery.out(link).cost - link.leg.cost;
      Clock clock = route.timing[after].leaving;
      clock.pass(in.time());
      if (adjacent < limit() && clock.enter(pickup.window.open, pickup.window.close)) {
        Outcome outcome{adjacent, route.extent};
        add_detour(outcome.extent, in, {}, {}, pickup.stay);
        if (!exact_) guess_soft_cost(pickup, after, clock.ready, in, pickup.out(link), outcome);
        const Time boarded = clock.busy;
        clock.pass(pickup.stay);
        // A queue is first in, first out: nothing else may be aboard.
        if (vehicle_->order != Order::kQueue || pairs_aboard(after) == 0)
          finish_pair(delivery, {route.vehicle, pickup.index, after, delivery.index, after}, outcome, clock, direct, boarded);
      }
    }
    const Cost lifted = base + in.cost + pickup.out(link).cost - link.leg.cost;
    if (lifted + cheapest_drop_[after + 1] < limit()) scan_rides(pickup, delivery, after, lifted);
  }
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
    if (order != Order::kAny) ahead += order == Order::kStack ? pair_change(position) : std::min(0, pair_change(position));
    if (ahead < 0) return;
    if (ahead == 0 && base + drops_[position] < limit()) {
      Outcome outcome = lifted;
      outcome.detour += drops_[position];
      finish_pair(delivery, {route.vehicle, pickup.index, after, delivery.index, position}, outcome, clock, delivery.in(link), boarded);
    }
    clock.pass(link.leg.time());
  }
}

// `clock` is on leaving the stop before the delivery, and `boarded` is its busy time at the pickup.
void Scanner::finish_pair(const Visit& delivery, Placement placement, Outcome outcome, Clock clock, const Leg& in, Time boarded) {
  const Link& link = route_->links[placement.second_after];
  const Leg out = delivery.out(link);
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
void Scanner::guess_soft_cost(const Visit& visit, int after, Time earliest, const Leg& in, const Leg& out, Outcome& outcome) const {
  const Route& route = *route_;
  const Time latest = std::max(earliest, std::min(visit.window.close, route.timing[after + 1].latest - out.time() - visit.stay));
  const Cost least = visit.stop.late_cost(earliest) + visit.stop.early_cost(latest);
  outcome.soft_bound += least;
  outcome.soft_guess += least;
  if (route.schedule.empty() || route.empty()) return;
  const std::vector<Time>& times = route.schedule.times;
  const Time passing = after == 0 ? times[1] - out.time() - visit.stay : times[after] + route.links[after].stay + in.time();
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
  Candidate candidate{placement, relaxed + outcome.soft_bound - absorbed, relaxed + outcome.soft_guess - kGuessedShare * absorbed};
  if (route.empty()) {
    for (const Pause& pause : vehicle_->pauses) candidate.guess += kGuessedShare * vehicle_->span.rate * pause.duration;
  } else if (model_.makespan_rate > 0 && !route.schedule.empty()) {
    const Makespan others = solution_.surroundings(route.vehicle).others;
    const Time slack = std::max<Time>(0, others.end - route.schedule.times.back()) +
                       std::max<Time>(0, route.schedule.times.front() - others.start);
    candidate.guess += kGuessedShare * model_.makespan_rate * std::max<Time>(0, longer - slack);
  }
  if (options_->exhaustive) candidate.bound = -kInfinity;
  if (candidate.bound >= shortlist_.cost || (shortlist_.is_full() && candidate.guess >= shortlist_.unsure.back().guess)) return;
  if (random_.chance(options_->blink)) return;
  if (!vehicle_->pauses.empty() && !route.pause_table.admits(model_, route, placement)) return;
  if (task_->typed && !solution_.evaluator().company().keeps_types(route, &placement)) return;
  shortlist_.add(candidate);
}

}  // namespace tourwright
