#include "insertion/scanner.h"

namespace tourwright {
namespace {

// A guess takes this share of each cost that rescheduling may or may not avoid.
constexpr double kGuessedShare = 0.5;
// A guess looks this far ahead for the lateness that a placement causes.
constexpr int kPushedStops = 8;

// Pauses fill waiting first, and lengthen the route by the rest.
RouteTotals with_pauses(RouteTotals totals, Time paused) {
  totals.span = std::max(totals.span, totals.busy + paused);
  return totals;
}

}  // namespace

void Scanner::scan(int task, const Route& route, const ScanOptions& options) {
  task_ = &model_.tasks[task];
  route_ = &route;
  vehicle_ = &model_.vehicles[route.vehicle];
  options_ = &options;
  if (vehicle_->closed || !task_->allows(route.vehicle)) return;
  spend(Step::kRouteScan);
  if (options.share_of_hours < 1 && is_past_share_of_hours()) return;
  if (task_->typed && !solution_.evaluator().compatibility().may_join(route, *task_)) return;

  scheduled_ = task_->needs_scheduler || route.needs_scheduler(model_);
  const bool any_times_do = scheduled_ && solution_.evaluator().usual_effort == Effort::kRough && !route.empty() &&
                            route.has_free_times(model_) && !task_->tied && !task_->soft;
  exact_ = !vehicle_->has_load_costs && (!scheduled_ || any_times_do);
  opening_ = 0;
  if (route.empty())
    opening_ = vehicle_->used_if_empty ? vehicle_->fixed_cost : route.linear + route.surcharge + route.peak_cost;
  if (!options.exhaustive && route.totals.busy + task_->least_duration > vehicle_->most_busy) return;
  study_schedule();
  if (opening_ > 0 && is_too_dear(opening_)) return;

  if (task_->is_pair()) {
    for (int pickup : task_->pickups)
      for (int delivery : task_->deliveries) scan_pair(visit_of(pickup), visit_of(delivery));
    return;
  }
  const int surely_aboard = task_->pickups.empty() ? 0 : route.visits();
  for (int stop : task_->first_stops()) {
    const Cost overload = overload_cost(overload_at(model_, route, stop, surely_aboard));
    if (overload == 0 || overload < limit()) scan_single(visit_of(stop), overload);
  }
}

bool Scanner::is_past_share_of_hours() const {
  const Route& route = *route_;
  if (route.empty() || route.schedule.empty()) return false;
  const Time opens = route.nodes.front().open;
  const Time hours = route.nodes.back().close - opens;
  return route.schedule.times[route.visits()] > opens + options_->share_of_hours * hours;
}

void Scanner::study_schedule() {
  const Route& route = *route_;
  paused_ = 0;
  spare_waiting_ = 0;
  waiting_ = route.totals.span - route.totals.busy;
  if (!route.schedule.empty()) {
    Time rests = 0;
    for (const TakenPause& pause : route.schedule.pauses) {
      rests += pause.is_rest;
      if (!pause.is_rest && pause.after != kNone && pause.after <= route.visits()) paused_ += pause.length;
    }
    // More rests than these only fill waits, which a detour may use up.
    if (rests > 0)
      paused_ += std::min(rests, vehicle_->driving.least_rests(route.totals.seconds)) * vehicle_->driving.rest;
    spare_waiting_ = std::max<Time>(0, route.schedule.span() - with_pauses(route.totals, paused_).span);
    waiting_ = route.schedule.span() - route.totals.busy - paused_;
  }
}

inline Visit Scanner::visit_of(int stop) {
  Visit visit(model_, *route_, stop, waiting_, model_.stops[stop].is_pickup ? pickup_bounds_ : delivery_bounds_);
  const bool has_lags = task_->tied && !task_->lags.empty();
  if (has_lags) narrow_by_lags(visit);
  if (has_lags || model_.has_visit_windows) visit.narrow_to_window();
  return visit;
}

void Scanner::narrow_by_lags(Visit& visit) const {
  const Route& route = *route_;
  const int event = visit.stop.event();
  if (!options_->waives_lags) {
    OtherRoutes others = solution_.other_routes(route.vehicle);
    if (others.successors == Successors::kPushedIfNeeded) others.successors = Successors::kPushed;
    visit.window = visit.window.within(others.allow(model_, event, route.vehicle));
  }
  if (options_->exhaustive) return;
  for (int position = route.visits(); options_->goes_by_depth && position > visit.positions.first; --position)
    if (model_.tasks[route.nodes[position].task].lag_depth < task_->lag_depth) visit.positions.first = position;
  for (int index : task_->lags) {
    const Lag& lag = model_.lags[index];
    const int other = lag.first == event ? lag.second : lag.first;
    if ((lag.first != event && lag.second != event) || solution_.vehicle_of(other / 2) != route.vehicle) continue;
    spend(Step::kNode, route.size());
    const auto found = std::ranges::find_if(route.nodes, [&](const RouteNode& node) {
      return node.task == other / 2 && model_.stops[node.stop].event() == other;
    });
    if (found == route.nodes.end()) continue;
    const int position = static_cast<int>(found - route.nodes.begin());
    const Timing& timing = route.timing[position];
    if (lag.first == event) {
      visit.window.close = std::min(visit.window.close, timing.latest - lag.at_least);
      if (lag.at_least >= 0) visit.positions.last = std::min(visit.positions.last, position - 1);
    } else {
      visit.window.open = std::max(visit.window.open, timing.leaving.ready - found->duration + lag.at_least);
      if (lag.at_least >= 0) visit.positions.first = std::max(visit.positions.first, position);
    }
  }
}

void Scanner::scan_single(const Visit& visit, Cost overload) {
  const Route& route = *route_;
  const RouteNode* nodes = route.nodes.data();
  const auto [first, last] = visit.positions;
  visit.prepare(visit.positions);
  const Cost base = opening_ + visit.cost + overload;
  for (int after = first; (after = visit.find(after, last, limit() - base)) <= last; ++after) {
    spend(Step::kPlacement);
    const RouteNode& node = nodes[after];
    const Leg in = visit.in(node);
    const Leg out = visit.out(node);
    Outcome outcome{base + in.cost + out.cost - node.leg.cost, route.totals, overload};
    if (is_too_dear(outcome.detour)) continue;
    outcome.totals.add(in, visit.duration);
    outcome.totals.replace(node.leg, out);
    if (model_.has_time_constraints) {
      DurationSegment segment = route.timing[after].leaving;
      segment.pass(in.time());
      if (!segment.enter(visit.window.open, visit.window.close)) continue;
      const Time earliest = segment.ready;
      segment.pass(visit.duration + out.time());
      if (!route.rejoin(segment, after + 1, outcome.totals)) continue;
      if (!keeps_rides(after, outcome.totals.busy - route.totals.busy)) continue;
      if (!exact_ && model_.has_soft_visits) {
        if (is_too_dear(outcome.detour - route.peak_cost + visit.stop.late_cost(earliest))) continue;
        guess_soft_cost(visit, after, earliest, in, out, outcome);
      }
    } else {
      outcome.totals.span = route.span_for(outcome.totals.busy);
    }
    if (outcome.totals.span < kNever) offer({route.vehicle, visit.index, after}, outcome);
  }
}

// False if making a leg that much longer surely breaks the ride limit of a pair aboard.
bool Scanner::keeps_rides(int after, Time longer) const {
  return route_->ride_slack.empty() || longer <= route_->ride_slack[after] || options_->exhaustive;
}

// The visit's own soft window, at the time that the route's schedule passes by, and the lateness that it pushes onto
// the stops after it.
void Scanner::guess_soft_cost(const Visit& visit, int after, Time earliest, const Leg& in, const Leg& out,
                              Outcome& outcome) const {
  const Route& route = *route_;
  const Time latest =
      std::max(earliest, std::min(visit.window.close, route.timing[after + 1].latest - out.time() - visit.duration));
  const Cost least = visit.stop.late_cost(earliest) + visit.stop.early_cost(latest);
  outcome.soft_bound += least;
  outcome.soft_guess += least;
  if (route.schedule.empty() || route.empty()) return;
  const std::vector<Time>& times = route.schedule.times;
  const Time passing =
      after == 0 ? times[1] - out.time() - visit.duration : times[after] + route.nodes[after].duration + in.time();
  const Time start = std::clamp(passing, earliest, latest);
  const Time push = std::max<Time>(0, start + visit.duration + out.time() - times[after + 1]);
  Cost likely = visit.stop.cost_at(start) - least;
  const int end = push > 0 ? std::min(route.size(), after + 1 + kPushedStops) : 0;
  for (int position = after + 1; position < end; ++position) {
    if (!route.nodes[position].soft) continue;
    const Stop& stop = model_.stops[route.nodes[position].stop];
    likely += stop.late_cost(times[position] + push) - stop.late_cost(times[position]);
  }
  outcome.soft_guess += kGuessedShare * likely;
}

// The detour with what it does to waiting and to the route's soft limits.
Cost Scanner::cost_of(const Outcome& outcome) const {
  if (paused_ == 0) return outcome.detour + outcome.totals.surcharge(*vehicle_) - route_->surcharge;
  const Cost surcharge = with_pauses(outcome.totals, paused_).surcharge(*vehicle_);
  return outcome.detour + surcharge - with_pauses(route_->totals, paused_).surcharge(*vehicle_);
}

void Scanner::offer(const Placement& placement, const Outcome& outcome) {
  const Route& route = *route_;
  if (!outcome.totals.fits(*vehicle_)) return;
  Cost cost = cost_of(outcome);
  if (cost - vehicle_->span.rate * spare_waiting_ - route.peak_cost >= limit()) return;
  if (!vehicle_->by_totals) cost += overload_cost(overload_with(model_, route, placement)) - outcome.overload;
  if (vehicle_->checks_peaks) cost += peak_cost_with(model_, route, placement) - route.peak_cost;
  if (cost == kInfinity) return;
  const bool needs_rest = outcome.totals.seconds > vehicle_->driving.most;
  if (!exact_ || needs_rest || outcome.totals.is_near_distance_limit(*vehicle_))
    return offer_unsure(placement, outcome, cost);
  if (cost >= shortlist_.cost || !passes_slow_checks(placement, false)) return;
  shortlist_.best = placement;
  shortlist_.cost = cost;
}

void Scanner::offer_unsure(const Placement& placement, const Outcome& outcome, Cost relaxed) {
  const Route& route = *route_;
  const Time span_before = with_pauses(route.totals, paused_).span;
  RouteTotals totals = with_pauses(outcome.totals, paused_);
  Cost resting = 0;
  if (totals.seconds > vehicle_->driving.most) {
    const DrivingLimit& limit = vehicle_->driving;
    const Time rests = limit.least_rests(totals.seconds);
    const RouteTotals rested =
        with_pauses(totals, paused_ + (rests - limit.least_rests(route.totals.seconds)) * limit.rest);
    resting = rested.surcharge(*vehicle_) - totals.surcharge(*vehicle_);
    // A vehicle's own pause may serve as a rest, and then no more of this is sure.
    if (vehicle_->pauses.empty()) {
      if (totals.busy + rests * limit.rest > vehicle_->most_busy) return;
      relaxed += std::exchange(resting, 0);
      totals = rested;
    }
  }
  const Time longer = std::max<Time>(0, totals.span - span_before);
  const Cost absorbed = vehicle_->span.rate * std::min(longer, spare_waiting_);
  Candidate candidate{placement, relaxed + outcome.soft_bound - absorbed,
                      relaxed + outcome.soft_guess + kGuessedShare * (resting - absorbed)};
  if (route.empty()) {
    for (const Pause& pause : vehicle_->pauses) candidate.guess += kGuessedShare * vehicle_->span.rate * pause.duration;
  } else if (model_.makespan_rate > 0 && !route.schedule.empty()) {
    const Makespan others = solution_.other_routes(route.vehicle).others;
    const Time slack = std::max<Time>(0, others.end - route.schedule.times.back()) +
                       std::max<Time>(0, route.schedule.times.front() - others.start);
    candidate.guess += kGuessedShare * model_.makespan_rate * std::max<Time>(0, longer - slack);
  }
  if (options_->exhaustive) candidate.bound = -kInfinity;
  if (shortlist_.wants(candidate) && passes_slow_checks(placement, options_->defers_pauses)) shortlist_.add(candidate);
}

// The rules that take more than constant time are checked only for placements that would otherwise be kept.
bool Scanner::passes_slow_checks(const Placement& placement, bool defers_pauses) {
  if (random_.chance(options_->blink_rate)) return false;
  const bool has_choices = scheduled_ && (!vehicle_->pauses.empty() || model_.has_several_windows);
  if (has_choices && !defers_pauses && !route_->pause_table.admits(model_, *route_, placement)) return false;
  return !task_->typed || !task_->minds_position ||
         solution_.evaluator().compatibility().keeps_types(*route_, &placement);
}

}  // namespace tourwright
