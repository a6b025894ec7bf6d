#include "search/audit.h"

namespace tourwright {

bool survives_audit(const Model& model, Solution& solution, Score score, Cost scale) {
  Routes rebuilt(model.vehicles.size());
  int used = 0;
  for (int vehicle : solution.scope().vehicles) {
    const Route& cached = solution.route(vehicle);
    Route& route = rebuilt[vehicle] = Route(model, vehicle);
    for (int position = 1; position <= cached.visits(); ++position) {
      const Link& link = cached.links[position];
      if (solution.vehicle_of(link.task) != vehicle || !model.tasks[link.task].allows(vehicle)) return false;
      route.append(model, link.stop);
    }
    used += !route.empty();
    const Surroundings around = solution.surroundings(vehicle);
    if (!cached.awaited.empty() || !solution.evaluator().adopt(route, around, cached.schedule)) return false;
    if (!is_same_cost(route.cost, cached.cost, route.linear)) return false;
    if (route.is_timed(model) || !route.is_driven(model)) continue;
    // The scheduler shares no sums with the constant-time tests, so it is a second opinion on a plain route's span.
    Route scheduled = route;
    solution.evaluator().polish(scheduled, around, [] { return true; });
    if (scheduled.schedule.empty() || !is_same_cost(scheduled.cost, cached.cost, route.linear)) return false;
  }
  const Score right = score_of(model, solution.scope(), rebuilt);
  return used == count(solution.used()) && right.skipped == score.skipped &&
         is_same_cost(right.cost, score.cost, scale);
}

}  // namespace tourwright
