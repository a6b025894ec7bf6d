#include "annealing/ruin.h"

#include "model/work.h"

namespace tourwright {
namespace {

// The mean count of visits removed, and the longest string, as in the paper. More took longer and gained nothing.
constexpr double kMeanRemoved = 10, kLongestString = 10;
// Short routes seldom take that many back, so there it is a little over a route's worth, down to a least.
constexpr double kRemovedRoutes = 1.25, kLeastMeanRemoved = 7;
// A single string nearly always goes back as it was.
constexpr int kLeastStrings = 2;
// A split string spares a run of visits in its middle, which grows by one with this chance each time. So it often
// reaches both ends of a route, where routes meet near their depot.
constexpr double kSplitChance = 0.5, kSparedGrowth = 0.97;
// In this share of the rounds each trip counts as a route. In the others a string may run on into the next trip.
constexpr double kByTripsChance = 0.7;
// At most this many tasks that were out are tried again in one round: about as many as are removed.
constexpr int kMostRecalled = 10;
// A task that fits no vehicle alone might still fit beside others, so it is tried now and then.
constexpr double kInfeasibleAloneChance = 0.02;
// A lag or a requirement holds two tasks in place against each other, so they are often removed together.
constexpr double kPartnerChance = 0.3;
constexpr int kProvidersCompared = 16, kLongestChain = 10;

}  // namespace

void Ruin::clear() {
  pool_.clear();
  cuts_.clear();
}

void Ruin::remove_strings(int seed, double scale) {
  clear();
  by_trips_ = model_.hubs == 0 || random_.chance(kByTripsChance);
  const int routes = std::max(1, by_trips_ ? solution_.trips() : count(solution_.used()));
  const int served = count(solution_.subproblem().tasks) - count(solution_.out());
  const double route_length = double(served) / routes;
  const double longest = std::clamp<double>(route_length, 1, scale * kLongestString);
  const double removed = scale * std::clamp(kRemovedRoutes * route_length, kLeastMeanRemoved, kMeanRemoved);
  const int strings = std::max<int>(kLeastStrings, 1 + random_.unit() * (4 * removed / (1 + longest) - 1));

  const Task& task = model_.tasks[seed];
  const int centre = random_.pick(random_.chance(0.5) ? task.first_away() : task.last_away());
  int recalls = kMostRecalled;
  for (const Neighbour& neighbour : neighbourhood_.neighbours(centre)) {
    const int vehicle = solution_.vehicle_of(neighbour.task);
    if (vehicle == Solution::kOut && recalls > 0) {
      const bool may_fit = !neighbourhood_.sort_keys(neighbour.task).infeasible_alone;
      // A task brings its whole bundle, so one of a large bundle is tried less often.
      const int bundle = model_.tasks[neighbour.task].bundle;
      const bool has_turn = bundle == kNone || random_.below(count(model_.bundles[bundle].tasks)) < kMostRecalled / 2;
      if (has_turn && (may_fit || random_.chance(kInfeasibleAloneChance))) recalls -= recall(neighbour.task);
    }
    if (vehicle < 0) continue;
    if (count(cuts_) == strings) {
      if (recalls == 0 || count(solution_.out()) <= count(pool_)) break;
      continue;
    }
    // Where routes are too few for one string from each, one gives several.
    if (cuts_beside(vehicle, neighbour) * routes < strings)
      remove_string(vehicle, neighbour, 1 + static_cast<int>(random_.unit() * longest));
  }
  if (!model_.lags.empty() || !model_.providers.empty()) remove_partners();
}

// How many strings the stop's route, or its trip, has lost in this round.
int Ruin::cuts_beside(int vehicle, const Neighbour& stop) const {
  const int on_route = static_cast<int>(std::ranges::count(cuts_, vehicle, &Cut::vehicle));
  const Route& route = solution_.route(vehicle);
  if (on_route == 0 || !by_trips_ || count(route.calls) < 2) return on_route;
  const std::pair<int, int> trip = route.trip_around(std::max(0, position_of(route, stop)));
  return static_cast<int>(std::ranges::count_if(cuts_, [&](const Cut& cut) {
    return cut.vehicle == vehicle && cut.after >= trip.first - 1 && cut.after <= trip.second;
  }));
}

// Where the stop is, or else another stop of its task that is at no hub. kNone if the lock holds them.
int Ruin::position_of(const Route& route, const Neighbour& stop) const {
  spend(Step::kNode, route.size() / 2);
  int found = kNone;
  for (int position = count(model_.vehicles[route.vehicle].prefix) + 1; position <= route.visits(); ++position) {
    const RouteNode& node = route.nodes[position];
    if (node.task != stop.task) continue;
    if (node.stop == stop.stop) return position;
    if (found == kNone || node.hub == kNone) found = position;
  }
  return found;
}

void Ruin::remove_string(int vehicle, const Neighbour& around, int length) {
  const Route& route = solution_.route(vehicle);
  int centre = position_of(route, around);
  if (centre == kNone) return;
  int first = count(model_.vehicles[vehicle].prefix) + 1;
  int last = route.visits();
  // With hubs, the string is taken from a list of the positions that are at none.
  if (!route.calls.empty()) {
    const std::pair<int, int> trip = by_trips_ ? route.trip_around(centre) : std::pair(first, last);
    away_.clear();
    for (int position = std::max(first, std::min(centre, trip.first)); position <= trip.second; ++position)
      if (route.nodes[position].hub == kNone || position == centre) away_.push_back(position);
    centre = static_cast<int>(std::ranges::find(away_, centre) - away_.begin());
    first = 0;
    last = count(away_) - 1;
  }
  const auto position_at = [&](int index) { return route.calls.empty() ? index : away_[index]; };

  const int free = last - first + 1;
  length = std::min(length, free);
  int spared = 0;
  if (length > 1 && length < free && random_.chance(kSplitChance))
    for (spared = 1; length + spared < free && random_.chance(kSparedGrowth);) ++spared;
  const int reach = length + spared;
  const int begin = random_.between(std::max(first, centre - reach + 1), std::min(centre, last - reach + 1));
  const int gap = begin + (spared ? random_.between(1, length - 1) : length);
  for (int index = begin; index < begin + reach; ++index)
    if (index < gap || index >= gap + spared) release(route.nodes[position_at(index)].task);
  cuts_.push_back({vehicle, position_at(begin) - 1});
  remove_released(vehicle);
}

// The other ends of pairs may leave from before a cut, which moves it.
void Ruin::remove_released(int vehicle) {
  const Route& route = solution_.route(vehicle);
  const auto is_released = [&](const RouteNode& node) { return solution_.vehicle_of(node.task) != vehicle; };
  for (Cut& cut : cuts_) {
    if (cut.vehicle != vehicle || (model_.hubs == 0 && !model_.has_free_pairs)) continue;
    const auto before = std::span(route.nodes).subspan(1, std::min(cut.after, route.visits()));
    cut.after -= static_cast<int>(std::ranges::count_if(before, is_released));
  }
  solution_.remove_released(vehicle);
}

void Ruin::remove_any_string(int vehicle) {
  const Route& route = solution_.route(vehicle);
  const int task = route.nodes[random_.between(1, route.visits())].task;
  remove_string(vehicle, {model_.tasks[task].last_away()[0], task}, random_.between(1, kLongestString));
}

void Ruin::remove_route(int vehicle) {
  const Route& route = solution_.route(vehicle);
  for (int position = count(model_.vehicles[vehicle].prefix) + 1; position <= route.visits(); ++position)
    release(route.nodes[position].task);
  remove_released(vehicle);
}

void Ruin::remove_overload(int vehicle) {
  const Route& route = solution_.route(vehicle);
  while (route.overload > 0) {
    const int position = overloading_visit(model_, route);
    if (position == kNone) return;
    release(route.nodes[position].task);
    remove_released(vehicle);
    solution_.edit(vehicle).refresh(model_);
  }
}

void Ruin::remove_partners() {
  for (int index = 0, pooled = count(pool_); index < pooled; ++index) {
    const int task = pool_[index];
    const Task& rules = model_.tasks[task];
    if (!rules.lags.empty() && random_.chance(kPartnerChance)) take(partner_of(task, random_.pick(rules.lags)));
    if (!rules.needs.empty() && random_.chance(kPartnerChance)) remove_provider(task);
  }
}

int Ruin::partner_of(int task, int lag) const {
  const int first = model_.lags[lag].first / 2;
  return first == task ? model_.lags[lag].second / 2 : first;
}

void Ruin::remove_chain(int task) {
  std::vector<int> chain{task};
  for (int next = 0; next < count(chain); ++next) {
    take(chain[next]);
    for (int lag : model_.tasks[chain[next]].lags) {
      const int partner = partner_of(chain[next], lag);
      if (count(chain) < kLongestChain && std::ranges::count(chain, partner) == 0) chain.push_back(partner);
    }
  }
}

// The closest of a few, since a far one seldom fits.
void Ruin::remove_provider(int dependent) {
  const std::vector<int>& providers = model_.providers[random_.pick(model_.tasks[dependent].needs)];
  if (providers.empty()) return;
  const Vehicle& driver = model_.vehicles[solution_.subproblem().vehicles[0]];
  std::pair<double, int> closest{kInfinity, kNone};
  for (int draws = random_.between(1, std::min(kProvidersCompared, count(providers))); draws > 0; --draws) {
    const int provider = random_.pick(providers);
    if (solution_.vehicle_of(provider) == Solution::kForeign) continue;
    const double apart = neighbourhood_.separation(driver, model_.tasks[dependent].first_away()[0],
                                                   model_.tasks[provider].first_away()[0]);
    closest = std::min(closest, {apart, provider});
  }
  if (closest.second != kNone) take(closest.second);
}

void Ruin::take(int task) {
  const int vehicle = solution_.vehicle_of(task);
  if (vehicle == Solution::kOut) recall(task);
  if (vehicle < 0 || model_.tasks[task].locked == Locked::kAll) return;
  release(task);
  remove_released(vehicle);
}

void Ruin::release(int task) {
  const int vehicle = solution_.vehicle_of(task);
  if (vehicle < 0 || solution_.route(vehicle).is_pending(task)) return;
  solution_.release(task);
  pool_.push_back(task);
}

bool Ruin::recall(int task) {
  const bool is_new = std::ranges::find(pool_, task) == pool_.end();
  if (is_new) pool_.push_back(task);
  return is_new;
}

bool Ruin::evaluate() {
  for (int index = 0; index < count(solution_.touched()); ++index) {
    const int vehicle = solution_.touched()[index];
    if (solution_.evaluate(vehicle)) continue;
    // It may have lost a task that others need. Then those go too, or if that is not enough, all that need any.
    if (solution_.route(vehicle).typed_stops == 0) return false;
    if (!remove_dependents(vehicle, true) && !remove_dependents(vehicle, false)) return false;
  }
  return true;
}

// Says whether the route then keeps every rule.
bool Ruin::remove_dependents(int vehicle, bool only_orphans) {
  const Route& route = solution_.route(vehicle);
  for (int position = count(model_.vehicles[vehicle].prefix) + 1; position <= route.visits(); ++position) {
    const Task& task = model_.tasks[route.nodes[position].task];
    if (task.needs.empty() || (only_orphans && solution_.evaluator().compatibility().may_join(route, task))) continue;
    release(route.nodes[position].task);
  }
  remove_released(vehicle);
  return solution_.evaluate(vehicle);
}

}  // namespace tourwright
