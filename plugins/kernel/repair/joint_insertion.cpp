#include "repair/joint_insertion.h"

#include <map>

#include "repair/impose_route.h"
#include "repair/route_repair.h"

namespace tourwright {
namespace {

// An allowance that grows with the part's tasks, up to a limit. A million is about 15 ms.
struct JointAllowance {
  std::int64_t least;
  std::int64_t per_task;
  std::int64_t most;
  std::int64_t of(const Subproblem& part) const { return std::min(most, least + per_task * count(part.tasks)); }
};

// The search ends once it has spent this since its last gain. Most requests have no task that help would get in, so it
// goes on longer only after it has met a mandatory one.
constexpr JointAllowance kFirstLook{500'000, 10'000, 15'000'000};
constexpr JointAllowance kBetweenGains{4'000'000, 60'000, 60'000'000};
constexpr JointAllowance kInAll{20'000'000, 150'000, 2'000'000'000};
// What one repair may spend. A route that is in use is often just full, so it gets less at first.
constexpr JointAllowance kNewRouteRepair{300'000, 5000, 5'000'000};
constexpr JointAllowance kUsedRouteRepair{50'000, 500, 500'000};
// Listing this many tasks takes as long as rating one stop of a route.
constexpr int kTasksListedPerStep = 4;
constexpr int kAttemptOverhead = 200;

// The steps without gain that end a repair. A shortcut is found at once or seldom, but loads that must add up take
// trial and error.
constexpr int kShortcutPatience = 2;
constexpr int kJointPatience = 20;
// A task is tried on this many of the closest routes, and on this many types of idle vehicle.
constexpr int kJoinedRoutes = 3;
constexpr int kJoinedIdleTypes = 8;
// A smaller share of the plan's cost is rounding.
constexpr double kLeastJointGain = 1e-9;

// How a task is tried on a vehicle.
enum class Approach {
  kSplice,    // Its group is formed apart, and goes into the route as a block.
  kJoin,      // It goes into the route, and tasks that are out follow it.
  kBorrow,    // So may tasks that other routes can spare.
  kReplace,   // The route starts anew with it.
  kDisplace,  // As kBorrow, but mandatory tasks may leave for it.
};

bool has_load_intervals(const Vehicle& vehicle) {
  return !std::ranges::all_of(vehicle.capacities, &Capacity::additive);
}

class JointInserter {
 public:
  JointInserter(const Model& model, Solution& solution, Random& random, const std::function<bool()>& out_of_time)
      : model_(model),
        solution_(solution),
        part_(solution.subproblem()),
        random_(random),
        out_of_time_(out_of_time),
        editor_(model, solution.evaluator()),
        repair_(model, editor_, random),
        best_(model.vehicles.size()) {}

  void run();

 private:
  bool make_pass();
  void serve(int task);
  std::vector<int> vehicles_to_try();
  bool is_worth_trying(int vehicle);
  bool fits_only_with_help(int vehicle);
  bool try_on(int vehicle, Approach approach);
  bool splice_group(Route& route, std::span<const int> helpers);
  void fill(Route& route, std::span<const int> helpers);
  bool accept(const Route& route);

  Route bare_route(int vehicle) const;
  const std::vector<int>& nearby(int vehicle);
  std::vector<int> helpers_for(int vehicle, const std::function<bool(int)>& is_source);
  std::vector<int> spare_tasks(int vehicle);
  int patience(int vehicle) const;
  std::int64_t left() const;
  bool within(const JointAllowance& allowance, const std::function<bool()>& attempt);

  const Model& model_;
  Solution& solution_;
  const Subproblem& part_;
  Random& random_;
  const std::function<bool()>& out_of_time_;
  RouteEditor editor_;
  RouteRepair repair_;
  Routes best_;
  Score score_;
  Score best_score_;
  std::int64_t spent_ = 0;
  std::int64_t spent_at_gain_ = 0;
  bool has_hope_ = false;                           // Some mandatory task fits only with help.
  bool met_hope_ = false;                           // This pass has tried a mandatory task.
  bool is_stuck_ = false;                           // A whole pass has gained nothing, so tasks may now trade places.
  int task_ = kNone;                                // The one that is to be served.
  std::vector<int> nearby_;                         // The part's tasks, in the order in which they may help it.
  std::map<std::pair<int, int>, bool> needs_help_;  // By task and type of vehicle.
};

void JointInserter::run() {
  solution_.store(best_);
  score_ = best_score_ = score_of(model_, part_, best_);
  while (left() > 0) {
    met_hope_ = false;
    if (make_pass()) continue;
    if (!met_hope_) break;
    is_stuck_ = true;
  }
  solution_.load(part_, best_);
}

// Tries each task that is out, and says whether the best plan has gained.
bool JointInserter::make_pass() {
  const Score before = best_score_;
  std::vector<int> tasks = solution_.out();
  random_.shuffle(tasks);
  std::ranges::stable_partition(tasks, [&](int task) { return model_.tasks[task].mandatory; });
  for (int task : tasks) {
    if (left() <= 0) break;
    if (solution_.vehicle_of(task) == Solution::kOut) serve(task);
  }
  return best_score_ < before;
}

void JointInserter::serve(int task) {
  task_ = task;
  nearby_.clear();
  const std::vector<int> vehicles = vehicles_to_try();
  met_hope_ |= !vehicles.empty() && model_.tasks[task].mandatory;
  for (Approach approach :
       {Approach::kSplice, Approach::kJoin, Approach::kBorrow, Approach::kReplace, Approach::kDisplace})
    for (int vehicle : vehicles) {
      const bool is_idle = solution_.route(vehicle).empty();
      if (is_idle && approach != Approach::kJoin && approach != Approach::kBorrow) continue;
      if (approach == Approach::kDisplace && !is_stuck_) continue;
      const JointAllowance& allowance = is_idle || is_stuck_ ? kNewRouteRepair : kUsedRouteRepair;
      if (left() > 0 && within(allowance, [&] { return try_on(vehicle, approach); })) return;
    }
}

// The closest routes, and then idle vehicles.
std::vector<int> JointInserter::vehicles_to_try() {
  std::set<int> used;
  std::vector<int> idle;
  std::set<int> idle_types;
  spent_ += count(part_.vehicles);
  for (int vehicle : part_.vehicles) {
    const bool is_idle = solution_.route(vehicle).empty();
    if (is_idle && (!solution_.may_open_route() || count(idle) == kJoinedIdleTypes)) continue;
    if (left() <= 0 || !is_worth_trying(vehicle)) continue;
    if (!is_idle) {
      used.insert(vehicle);
    } else if (idle_types.insert(model_.vehicles[vehicle].vehicle_type).second) {
      idle.push_back(vehicle);
    }
  }
  if (used.empty()) return idle;
  std::vector<int> vehicles;
  for (int other : nearby(*used.begin()))
    if (count(vehicles) < kJoinedRoutes && used.erase(solution_.vehicle_of(other)) > 0)
      vehicles.push_back(solution_.vehicle_of(other));
  if (is_stuck_) random_.shuffle(vehicles);
  vehicles.insert(vehicles.end(), idle.begin(), idle.end());
  return vehicles;
}

// A task that fits a vehicle alone is left to the usual search.
bool JointInserter::is_worth_trying(int vehicle) {
  const Vehicle& rules = model_.vehicles[vehicle];
  const Task& task = model_.tasks[task_];
  if (rules.closed || !task.allows(vehicle)) return false;
  if (!model_.has_shortcuts(rules) && !has_load_intervals(rules) && task.needs.empty()) return false;
  const auto [known, is_new] = needs_help_.try_emplace({task_, rules.vehicle_type});
  bool& needs_help = known->second;
  if (is_new) needs_help = within(kNewRouteRepair, [&] { return fits_only_with_help(vehicle); });
  has_hope_ |= needs_help && task.mandatory;
  return needs_help;
}

// Whether any tasks at all, wherever they are now, would make a route with this one.
bool JointInserter::fits_only_with_help(int vehicle) {
  editor_.other_routes = {};
  Route route = bare_route(vehicle);
  if (editor_.insert(route, task_).holds()) return false;
  // More tasks never lighten a load that only adds up.
  if (route.overload > 0 && model_.vehicles[vehicle].prefix.empty()) return false;
  return repair_.run(route, {&task_, 1}, helpers_for(vehicle, [](int) { return true; }), patience(vehicle));
}

bool JointInserter::try_on(int vehicle, Approach approach) {
  std::vector<int> helpers = helpers_for(vehicle, [&](int owner) {
    return owner == Solution::kOut || (owner == vehicle && approach >= Approach::kReplace);
  });
  if (approach == Approach::kBorrow || approach == Approach::kDisplace) {
    const std::vector<int> spare = spare_tasks(vehicle);
    if (spare.empty() && approach == Approach::kBorrow) return false;
    helpers.insert(helpers.end(), spare.begin(), spare.end());
  }
  editor_.other_routes = solution_.other_routes(vehicle);
  Route route = approach == Approach::kReplace ? bare_route(vehicle) : solution_.route(vehicle);
  if (approach == Approach::kSplice) return splice_group(route, helpers) && accept(route);

  std::vector<int> kept{task_};
  for (int task : movable_tasks(model_, route))
    if (model_.tasks[task].mandatory && approach != Approach::kDisplace) kept.push_back(task);
  editor_.insert(route, task_);
  if (!repair_.run(route, kept, helpers, patience(vehicle))) return false;
  fill(route, helpers);
  return accept(route);
}

// A group is far quicker to find in a route of its own. If its loads add up to nothing, it fits another as it is.
bool JointInserter::splice_group(Route& route, std::span<const int> helpers) {
  const Vehicle& vehicle = model_.vehicles[route.vehicle];
  if (!has_load_intervals(vehicle)) return false;
  Route group = bare_route(route.vehicle);
  editor_.insert(group, task_);
  if (!repair_.run(group, {&task_, 1}, helpers, kShortcutPatience)) return false;
  const Route host = route;
  Rating best;
  Route trial;
  for (int after = host.visits(); after >= count(vehicle.prefix) && !editor_.is_spent(); --after) {
    trial.copy_sequence(host);
    int position = after;
    for (const RouteNode& node : group.nodes)
      if (node.task != kNone && model_.tasks[node.task].locked == Locked::kNothing)
        trial.insert(model_, node.stop, position++);
    const Rating rating = editor_.rate(trial);
    if (rating >= best) continue;
    best = rating;
    std::swap(route, trial);
  }
  return best.holds();
}

// Adds close tasks that would otherwise be out, since the route may pay only with them.
void JointInserter::fill(Route& route, std::span<const int> helpers) {
  const std::vector<int> present = movable_tasks(model_, route);
  Cost cost = solution_.evaluator().charge(route, editor_.other_routes);
  int tried = 0;
  Route trial;
  for (int index : helpers) {
    const int owner = solution_.vehicle_of(index);
    const bool would_be_out = owner == Solution::kOut || owner == route.vehicle;
    if (!would_be_out || std::ranges::count(present, index) > 0) continue;
    if (editor_.is_spent() || ++tried > RouteRepair::kHelpersTried) break;
    trial.copy_sequence(route);
    const Rating rating = editor_.insert(trial, index);
    const Task& task = model_.tasks[index];
    if (!rating.holds() || (!task.mandatory && rating.cost - cost >= task.penalty)) continue;
    std::swap(route, trial);
    cost = rating.cost;
  }
}

bool JointInserter::accept(const Route& route) {
  const bool holds = impose_route(model_, solution_, route) && solution_.keeps_bundles();
  const Score score = score_ + solution_.change();
  const bool gains = score < Score{best_score_.skipped, best_score_.cost * (1 - kLeastJointGain)};
  const bool is_fair_trade = is_stuck_ && model_.tasks[task_].mandatory && score.skipped <= best_score_.skipped + 1;
  if (!holds || !(gains || is_fair_trade)) {
    solution_.undo();
    return false;
  }
  solution_.commit();
  score_ = score;
  if (!gains) return true;
  if (!is_stuck_ || score.skipped < best_score_.skipped) spent_at_gain_ = spent_;
  spent_ += count(part_.tasks);
  best_score_ = score;
  solution_.store(best_);
  return true;
}

// The vehicle's route with only its locked tasks.
Route JointInserter::bare_route(int vehicle) const {
  Route route = solution_.route(vehicle);
  route.erase_if(model_,
                 [&](int position) { return model_.tasks[route.nodes[position].task].locked == Locked::kNothing; });
  return route;
}

const std::vector<int>& JointInserter::nearby(int vehicle) {
  if (!nearby_.empty()) return nearby_;
  const int stop = model_.tasks[task_].last_stops()[0];
  Route alone(model_, vehicle);
  alone.append(model_, stop);
  nearby_ = part_.tasks;
  if (is_stuck_) random_.shuffle(nearby_);
  sort_helpers(model_, alone, stop, nearby_);
  spent_ += 2 * count(nearby_);
  return nearby_;
}

// The tasks that the vehicle may take, of those owners that pass the test.
std::vector<int> JointInserter::helpers_for(int vehicle, const std::function<bool(int)>& is_source) {
  spent_ += count(part_.tasks) / kTasksListedPerStep;
  std::vector<int> helpers;
  for (int index : nearby(vehicle)) {
    const Task& task = model_.tasks[index];
    const bool may_take = index != task_ && task.locked == Locked::kNothing && task.allows(vehicle);
    if (may_take && is_source(solution_.vehicle_of(index)) && !is_too_heavy(model_, task, model_.vehicles[vehicle]))
      helpers.push_back(index);
  }
  return helpers;
}

// Close tasks that the other routes can do without, all at once.
std::vector<int> JointInserter::spare_tasks(int vehicle) {
  std::map<int, Route> rests;  // By vehicle.
  std::vector<int> spare;
  Route trial;
  for (int task : helpers_for(vehicle, [&](int owner) { return owner >= 0 && owner != vehicle; })) {
    if (count(spare) == RouteRepair::kHelpersTried || editor_.is_spent()) break;
    const int owner = solution_.vehicle_of(task);
    Route& rest = rests.try_emplace(owner, solution_.route(owner)).first->second;
    trial.copy_sequence(rest);
    remove_tasks(model_, trial, {&task, 1});
    editor_.allowance -= trial.size();
    if (!solution_.evaluator().evaluate(trial, {})) continue;
    std::swap(rest, trial);
    spare.push_back(task);
  }
  return spare;
}

int JointInserter::patience(int vehicle) const {
  const bool is_intricate = has_load_intervals(model_.vehicles[vehicle]) || !model_.tasks[task_].needs.empty();
  return is_intricate || is_stuck_ ? kJointPatience : kShortcutPatience;
}

// Nothing is left once the time is up.
std::int64_t JointInserter::left() const {
  if (out_of_time_()) return 0;
  const JointAllowance& between_gains = has_hope_ ? kBetweenGains : kFirstLook;
  return std::min(kInAll.of(part_), spent_at_gain_ + between_gains.of(part_)) - spent_;
}

bool JointInserter::within(const JointAllowance& allowance, const std::function<bool()>& attempt) {
  const std::int64_t granted = std::min(left(), allowance.of(part_));
  editor_.allowance = granted;
  const bool result = attempt();
  spent_ += kAttemptOverhead + granted - editor_.allowance;
  return result;
}

}  // namespace

void insert_jointly(const Model& model, Solution& solution, Random& random, const std::function<bool()>& out_of_time) {
  if (!solution.out().empty()) JointInserter(model, solution, random, out_of_time).run();
}

}  // namespace tourwright
