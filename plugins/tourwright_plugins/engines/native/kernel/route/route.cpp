#include "route/route.h"

#include "route/loads.h"

namespace tourwright {
namespace {

Link link_of(const Model& model, const Vehicle& vehicle, int index) {
  const Stop& stop = model.stops[index];
  return {.leg = {},
          .stop = index,
          .task = stop.task,
          .row = stop.row,
          .next_column = 0,
          .stay = static_cast<std::int32_t>(model.stay(vehicle, stop)),
          .open = static_cast<std::int32_t>(stop.hull.open),
          .close = static_cast<std::int32_t>(stop.hull.close)};
}

}  // namespace

void Route::reset(const Model& model, int vehicle_index) {
  vehicle = vehicle_index, timed_stops = typed_stops = 0;
  awaited.clear();
  const Vehicle& rules = model.vehicles[vehicle];
  links = {link_of(model, rules, rules.start), link_of(model, rules, rules.end)};
  carried.assign(rules.capacities.size(), 0);
  relink(model, 0);
}

void Route::insert(const Model& model, int stop, int after) {
  links.insert(links.begin() + after + 1, link_of(model, model.vehicles[vehicle], stop));
  relink(model, after);
  relink(model, after + 1);
  tally(model, stop, 1);
}

void Route::relink(const Model& model, int position) {
  Link& link = links[position];
  const int next = links[position + 1].stop;
  link.next_column = model.stops[next].column;
  link.leg = model.leg(model.vehicles[vehicle], link.stop, next);
}

void Route::tally(const Model& model, int stop, int sign) {
  const Task& task = model.task_at(stop);
  timed_stops += sign * task.timed;
  typed_stops += sign * task.typed;
  const std::vector<Capacity>& capacities = model.vehicles[vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index)
    if (capacities[index].by_total || task.pickups.empty())
      carried[index] += sign * std::abs(model.demand(stop, capacities[index].resource));
}

bool Route::refresh(const Model& model) {
  const Vehicle& rules = model.vehicles[vehicle];
  Cost legs = 0;
  Time stays = 0, delays = 0;
  Extent sum;
  for (const Link& link : links) {
    legs += link.leg.cost;
    sum.meters += link.leg.meters;
    sum.seconds += link.leg.seconds;
    delays += link.leg.delay;
    stays += link.stay;
  }
  sum.busy = sum.seconds + delays + stays;
  extent = sum;
  linear = legs + rules.span.rate * stays + rules.fixed_cost;
  if (model.has_fees)
    for (int position = 1; position <= visits(); ++position)
      linear += model.fee(vehicle, model.stops[links[position].stop]);

  bool on_time = links.front().open <= links.front().close && links.back().open <= links.back().close;
  if (model.clocked) {
    on_time &= refresh_timing();
  } else {
    extent.span = span_for(extent.busy);
    on_time &= extent.span < kNever;
  }
  if (!on_time) extent.span = extent.busy;
  surcharge = extent.surcharge(rules);
  pause_table.forget();
  const bool carries = refresh_loads(model, *this);
  return on_time && carries && extent.fits(rules);
}

bool Route::refresh_timing() {
  const int last = size() - 1;
  timing.resize(links.size());
  Clock clock{0, 0, kNever};
  bool on_time = true;
  for (int position = 0; position <= last; ++position) {
    const Link& link = links[position];
    on_time &= clock.enter(link.open, link.close);
    clock.pass(link.stay);
    timing[position].leaving = clock;
    clock.pass(link.leg.time());
  }
  extent.span = std::max(clock.busy, clock.ready - clock.start_by);
  Time latest = kNever, end_floor = 0, rest = 0;
  for (int position = last; position >= 0; --position) {
    const Link& link = links[position];
    const Time step = link.stay + link.leg.time();
    rest += step;
    timing[position].latest = latest = std::min<Time>(latest - step, link.close);
    timing[position].end_floor = end_floor = std::max(end_floor, link.open + rest);
  }
  return on_time;
}

}  // namespace tourwright
