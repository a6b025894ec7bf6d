#include "annealing/recreate.h"

namespace tourwright {
namespace {

enum Sorting { kRandom, kLargest, kFarthest, kClosest, kNarrowest, kFirstOpen, kLastClose };

// How often each order is used. The last three only where there are windows.
constexpr std::array kSortings{kRandom,   kRandom,   kRandom,  kRandom,    kLargest,   kLargest,   kLargest,  kLargest,
                               kFarthest, kFarthest, kClosest, kNarrowest, kNarrowest, kFirstOpen, kLastClose};
constexpr int kSortingsWithoutWindows = 11;
// The shares of the rounds in which tasks go in as their lags order them, and dependents right after their providers.
constexpr double kByLagsChance = 0.7, kByGroupsChance = 0.5;

}  // namespace

float Recreate::key(int task, int order) {
  const SortKeys& sort_keys = neighbourhood_.sort_keys(task);
  switch (order) {
    case kLargest:
      return -sort_keys.size;
    case kFarthest:
      return -sort_keys.remoteness;
    case kClosest:
      return sort_keys.remoteness;
    case kNarrowest:
      return sort_keys.close - sort_keys.open;
    case kFirstOpen:
      return sort_keys.open;
    case kLastClose:
      return -sort_keys.close;
    default:
      return 0;
  }
}

// Pending deliveries come first, since the round fails without them. A task that needs others comes after them.
void Recreate::sort(std::vector<int>& pool, const RecreateOptions& how) {
  const int order = kSortings[random_.below(model_.has_visit_windows ? count(kSortings) : kSortingsWithoutWindows)];
  const bool by_lags = !model_.lags.empty() && random_.chance(kByLagsChance);
  const bool by_groups = !model_.providers.empty() && random_.chance(kByGroupsChance);
  const int first_group = by_groups ? random_.below(count(model_.providers)) : 0;
  random_.shuffle(pool);
  ranked_.clear();
  for (int index = 0; index < count(pool); ++index) {
    const Task& task = model_.tasks[pool[index]];
    const bool urgent = how.absent_first && task.mandatory && !solution_.was_moved(pool[index]);
    const bool is_dependent = task.typed && !task.needs.empty();
    Ranked& ranked = ranked_.emplace_back(Ranked{.key = key(pool[index], order), .drawn = index, .task = pool[index]});
    if (by_lags) ranked.depth = task.lag_depth;
    if (task.locked != Locked::kNothing) {
      ranked.turn = Turn::kPending;
    } else if (by_groups && task.group != kNone) {
      ranked.turn = Turn::kGrouped;
      ranked.depth = 2 * ((task.group + first_group) % count(model_.providers)) + is_dependent;
    } else if (is_dependent) {
      ranked.turn = Turn::kDependent;
    } else if (urgent && !(by_lags && task.tied)) {
      ranked.turn = Turn::kUrgent;
    }
  }
  std::ranges::sort(ranked_);
  std::ranges::transform(ranked_, pool.begin(), &Ranked::task);
}

// Tasks that were out before this round may stay out at no loss, and earn their penalties if they do not.
Recreate::Allowance Recreate::allowance_for(const std::vector<int>& pool, const RecreateOptions& how) const {
  Allowance allowance{0, how.budget};
  for (int task : pool) {
    if (solution_.was_moved(task) || model_.tasks[task].locked != Locked::kNothing) continue;
    allowance.skips += model_.tasks[task].mandatory;
    allowance.cost += model_.tasks[task].penalty;
  }
  allowance.absent = allowance.skips;
  if (allowance.absent > 0) allowance.skips += how.spare_skips;
  return allowance;
}

// A task that was out can come in only with the rest of its bundle.
void Recreate::add_bundles(std::vector<int>& pool) const {
  std::vector<int> bundles;
  std::erase_if(pool, [&](int task) {
    const int bundle = model_.tasks[task].bundle;
    if (bundle == kNone || solution_.was_moved(task) || solution_.vehicle_of(task) != Solution::kOut) return false;
    if (std::ranges::count(bundles, bundle) == 0) bundles.push_back(bundle);
    return true;
  });
  for (int bundle : bundles)
    for (int task : model_.bundles[bundle].tasks)
      if (solution_.vehicle_of(task) == Solution::kOut && !solution_.was_moved(task)) pool.push_back(task);
}

// A bundle that was out is tried in one go, so that if it fails, later tasks can have the room that it took.
void Recreate::gather_bundles(std::vector<int>& pool) const {
  for (auto next = pool.begin(); next != pool.end();) {
    const int task = *next++;
    const int bundle = model_.tasks[task].bundle;
    if (bundle == kNone || solution_.was_moved(task) || solution_.vehicle_of(task) != Solution::kOut) continue;
    next = std::stable_partition(next, pool.end(), [&](int other) { return model_.tasks[other].bundle == bundle; });
  }
}

// The most that serving a task may cost.
Cost Recreate::worth_of(const Task& task, const RecreateOptions& how) const {
  if (task.mandatory || how.on_trust || how.penalty_factor == kInfinity) return kInfinity;
  if (task.bundle == kNone) return task.penalty * how.penalty_factor;
  const Bundle& bundle = model_.bundles[task.bundle];
  return bundle.is_optional() ? bundle.penalty * how.penalty_factor : kInfinity;
}

// Leaves a bundle out, and says whether the round can go on.
bool Recreate::give_up(int bundle, Allowance& allowance) {
  given_up_.push_back(bundle);
  allowance.skips -= model_.bundles[bundle].mandatory;
  allowance.cost -= model_.bundles[bundle].penalty;
  return allowance.skips >= 0 && solution_.remove_bundle(model_.bundles[bundle]);
}

bool Recreate::run(std::vector<int>& pool, const RecreateOptions& how) {
  if (!model_.bundles.empty()) add_bundles(pool);
  sort(pool, how);
  if (!model_.bundles.empty()) gather_bundles(pool);
  Allowance allowance = allowance_for(pool, how);
  given_up_.clear();
  if (how.left_out != kNone && !give_up(how.left_out, allowance)) return false;
  InsertOptions strict = how.options;
  strict.waives_lags = false;
  int leader = how.leader;
  if (leader == kNone && how.provider_follows && !pool.empty() && model_.tasks[pool.back()].locked == Locked::kNothing)
    leader = pool.back();
  if (leader != kNone && !lead_with(leader, how.leader_vehicle, pool, how.options)) return false;

  InsertOptions options = how.options;
  const int first_tries = count(pool);
  for (int index = 0; index < count(pool); ++index) {
    const int task = pool[index];
    const Task& rules = model_.tasks[task];
    if (rules.locked != Locked::kNothing) {
      if (inserter_.deliver(task, strict)) continue;
      // Another delivery, or a task that it needs, may have to come first.
      if (index >= first_tries) return false;
      pool.push_back(task);
      continue;
    }
    if (rules.bundle != kNone && std::ranges::count(given_up_, rules.bundle) > 0) continue;
    const bool opens = how.favoured != kNone && solution_.route(how.favoured).empty();
    const Inserted opened = opens ? inserter_.insert_into(task, how.favoured, strict) : Inserted::kNo;
    if (opened == Inserted::kBroken) return false;
    if (opened == Inserted::kYes) continue;

    Cost left = allowance.absent > 0 ? kInfinity : allowance.cost;
    if (left < kInfinity) left -= solution_.route_cost_change() + solution_.overload_cost_change();
    const Cost worth = worth_of(rules, how);
    options.scan_all_on_failure = how.options.scan_all_on_failure && (rules.mandatory || how.on_trust);
    Inserted inserted = inserter_.insert(task, std::min(left, worth), options);
    // Visits that must be made at once seldom suit the time that the first of them was given.
    if (inserted == Inserted::kNo && rules.bundle != kNone && !rules.lags.empty() && !options.waives_lags) {
      InsertOptions waiving = options;
      waiving.waives_lags = true;
      inserted = inserter_.insert(task, std::min(left, worth), waiving);
    }
    if (inserted == Inserted::kBroken) return false;
    if (inserted == Inserted::kYes) continue;
    // A later task may be one that it needs, or may feed it a load.
    if ((options.exhaustive || (rules.typed && !rules.needs.empty())) && index < first_tries - 1) {
      pool.push_back(task);
      continue;
    }
    if (rules.bundle != kNone) {
      if (!give_up(rules.bundle, allowance)) return false;
      continue;
    }
    allowance.skips -= rules.mandatory;
    if (rules.mandatory && !solution_.was_moved(task) && --allowance.absent == 0)
      allowance.skips = std::min(allowance.skips, 0);
    allowance.cost -= rules.penalty;
    if (allowance.skips < 0 || (!rules.mandatory && rules.penalty > left)) return false;
  }
  if (!solution_.keeps_bundles()) return false;
  if (how.penalty_factor == 1) return true;
  for (int task : pool) drop_if_unprofitable(task);
  for (int index = 0; index < count(solution_.touched()); ++index) clear_if_unprofitable(solution_.touched()[index]);
  return true;
}

// Inserts a task before all others: into `vehicle` if one is given, and followed by a provider if the pool has one.
bool Recreate::lead_with(int task, int vehicle, std::vector<int>& pool, InsertOptions options) {
  const Task& rules = model_.tasks[task];
  const auto found = std::ranges::find_if(pool, [&](int other) {
    const Task& theirs = model_.tasks[other];
    return other != task && theirs.locked == Locked::kNothing && (vehicle == kNone || theirs.allows(vehicle)) &&
           std::ranges::find_first_of(rules.needs, theirs.provides) != rules.needs.end();
  });
  const int provider = found == pool.end() ? kNone : *found;
  if (provider == kNone && vehicle == kNone) return true;
  solution_.evaluator().compatibility().awaiting_provider = provider == kNone ? nullptr : &rules;
  const Inserted inserted =
      vehicle == kNone ? inserter_.insert(task, kInfinity, options) : inserter_.insert_into(task, vehicle, options);
  solution_.evaluator().compatibility().awaiting_provider = nullptr;
  if (inserted != Inserted::kYes) return inserted == Inserted::kNo && vehicle == kNone;
  std::erase_if(pool, [&](int other) { return other == task || other == provider; });
  return provider == kNone || inserter_.insert_into(provider, solution_.vehicle_of(task), options) == Inserted::kYes;
}

void Recreate::drop_if_unprofitable(int task) {
  const Task& rules = model_.tasks[task];
  const int vehicle = solution_.vehicle_of(task);
  if (rules.mandatory || rules.locked != Locked::kNothing || rules.bundle != kNone || vehicle < 0) return;
  const Route& route = solution_.route(vehicle);
  const OtherRoutes others = solution_.other_routes(vehicle);
  trial_.copy_sequence(route);
  trial_.erase_if(model_, [&](int position) { return route.nodes[position].task == task; });
  if (!solution_.evaluator().evaluate(trial_, others)) return;
  if (solution_.evaluator().charge(route, others) <= solution_.evaluator().charge(trial_, others) + rules.penalty)
    return;
  solution_.assign(task, Solution::kOut);
  solution_.replace(trial_);
}

void Recreate::clear_if_unprofitable(int vehicle) {
  const Route& route = solution_.route(vehicle);
  if (route.empty() || !model_.vehicles[vehicle].prefix.empty()) return;
  Cost penalties = 0;
  for (int position = 1; position <= route.visits(); ++position) {
    const RouteNode& node = route.nodes[position];
    const int bundle = model_.tasks[node.task].bundle;
    const auto is_elsewhere = [&](int task) { return solution_.vehicle_of(task) != vehicle; };
    if (model_.tasks[node.task].mandatory) return;
    if (bundle != kNone && std::ranges::any_of(model_.bundles[bundle].tasks, is_elsewhere)) return;
    if (node.pair_change >= 0) penalties += model_.tasks[node.task].penalty;
  }
  Evaluator& evaluator = solution_.evaluator();
  const OtherRoutes others = solution_.other_routes(vehicle);
  trial_.reset(model_, vehicle);
  if (!evaluator.evaluate(trial_, others)) return;
  if (evaluator.charge(route, others) <= evaluator.charge(trial_, others) + penalties) return;
  for (int position = 1; position <= route.visits(); ++position)
    solution_.assign(route.nodes[position].task, Solution::kOut);
  solution_.replace(trial_);
}

}  // namespace tourwright
