#include "search/first_plan.h"

#include "repair/route_editor.h"

namespace tourwright {
namespace {

// A first plan is built even if the time is spent, where it takes no longer than this.
constexpr double kGraceSeconds = 0.1;

// A second first plan is given up after this share of the time that is left. It gets more where it may be the one
// that serves all mandatory tasks.
constexpr double kSecondPlanShare = 0.2, kRescueShare = 0.5;

// Of many kinds of empty vehicle, this many are compared when a route is opened.
constexpr int kOpeningsCompared = 12;

// The search soon finds room for this share of the tasks, which costs less than starting from a loose plan.
constexpr double kShareLeftToSearch = 0.01;

}  // namespace

void FirstPlan::build(const StoppingCriterion& stopping) {
  load_given_routes(model_, annealer_, part_, given_, routes_);
  // The search finds it easier to give up optional tasks than to open routes for them, so at first all go in. But a
  // given plan must never get worse.
  at_any_cost_ = solution_.used().empty();
  if (!at_any_cost_ || count(part_.tasks) < kLeastTasksForFilling)
    return build_by(Method::kInsertion, stopping.with_grace());

  // Filling heeds neither the time that a route has left nor which tasks are hard to place, and with such rules it is
  // slower. Then insertion comes first, so that there is a plan.
  const bool is_hard = model_.is_rugged() || !model_.lags.empty() || !model_.bundles.empty();
  Routes empty_routes(routes_.size());
  solution_.store(empty_routes);
  build_by(is_hard ? Method::kInsertion : Method::kFilling, stopping.with_grace());
  if ((!is_hard && solution_.out().empty()) || stopping.is_over()) return;

  const auto try_also = [&](Method method, double share_of_time) {
    const Routes best = routes_;
    StoppingCriterion sooner = stopping;
    sooner.deadline = seconds_now() + share_of_time * (stopping.deadline - seconds_now());
    solution_.load(part_, empty_routes);
    build_by(method, sooner);
    if (score_of(model_, part_, routes_) < score_of(model_, part_, best)) return;
    solution_.load(part_, best);
    solution_.store(routes_);
  };
  const std::vector<int> missed = missed_tasks();
  const auto follows_others = [&](int task) { return model_.tasks[task].lag_depth > 0; };
  if (std::ranges::any_of(missed, follows_others)) {
    try_also(Method::kPacing, kRescueShare);
    if (count(missed_tasks()) > kShareLeftToSearch * count(part_.tasks) && !stopping.is_over())
      try_also(Method::kLoosePacing, kRescueShare);
  } else if (is_hard) {
    try_also(Method::kFilling, kSecondPlanShare);
  } else {
    try_also(Method::kInsertion, missed.empty() ? kSecondPlanShare : kRescueShare);
  }
}

// The mandatory tasks that are out, though some vehicle could serve each.
std::vector<int> FirstPlan::missed_tasks() const {
  std::vector<int> missed;
  for (int task : solution_.out())
    if (model_.tasks[task].mandatory && !neighbourhood_.sort_keys(task).infeasible_alone) missed.push_back(task);
  return missed;
}

// By task: how far along its longest chain of lags it is. That is 1 for the last, and for a task with no lags.
std::vector<double> FirstPlan::shares_of_chains() const {
  std::vector<int> tasks = part_.tasks;
  std::ranges::sort(tasks, std::greater{}, [&](int task) { return model_.tasks[task].lag_depth; });
  std::vector<int> followers(model_.tasks.size());
  std::vector<double> shares(model_.tasks.size());
  for (int task : tasks) {
    const int depth = model_.tasks[task].lag_depth;
    for (int index : model_.tasks[task].lags) {
      const int next = model_.lags[index].second / 2;
      if (model_.tasks[next].lag_depth > depth) followers[task] = std::max(followers[task], followers[next] + 1);
    }
    shares[task] = (depth + 1.0) / (depth + 1 + followers[task]);
  }
  return shares;
}

void FirstPlan::build_by(Method method, const StoppingCriterion& stopping) {
  insert_the_rest(method, stopping);
  if (!annealer_.tiny && !stopping.is_over()) mark_infeasible_alone(stopping);
  if (at_any_cost_) drop_unprofitable(stopping);
  solution_.store(routes_);
}

void FirstPlan::insert_the_rest(Method method, const StoppingCriterion& stopping) {
  std::optional<RouteFiller> filler;
  if (method == Method::kFilling) filler.emplace(model_, neighbourhood_, annealer_, stopping);
  const bool is_paced = method == Method::kPacing || method == Method::kLoosePacing;
  const std::vector<double> shares = is_paced ? shares_of_chains() : std::vector<double>();
  const auto share_of = [&](int task) { return shares.empty() ? 1 : shares[task]; };
  std::vector<int> pool = solution_.out();
  annealer_.random().shuffle(pool);
  // Mandatory tasks come first, but after any task that they may need. A group that must share a vehicle goes in
  // together, while there is room for it. Then far tasks come first, since they shape the routes.
  std::ranges::stable_sort(pool, {}, [&](int index) {
    const Task& task = model_.tasks[index];
    return std::tuple(!task.mandatory && task.provides.empty(), task.group == kNone, task.group, !task.needs.empty(),
                      share_of(index), task.lag_depth, -neighbourhood_.sort_keys(index).remoteness);
  });
  InsertOptions options;
  options.exhaustive = options.everywhere = annealer_.tiny;
  const double grace = seconds_now() + kGraceSeconds;
  std::vector<bool> is_tried(model_.bundles.size());
  for (int task : pool) {
    if (stopping.is_over() && seconds_now() > grace) break;
    if (solution_.vehicle_of(task) != Solution::kOut) continue;
    const int trips = solution_.trips();
    if (const int bundle = model_.tasks[task].bundle; bundle == kNone) {
      const Cost ceiling = model_.tasks[task].mandatory || at_any_cost_ ? kInfinity : model_.tasks[task].penalty;
      if (is_paced && !model_.tasks[task].lags.empty()) {
        InsertOptions paced = options;
        paced.goes_by_depth = true;
        paced.share_of_hours = shares[task];
        paced.everywhere = method == Method::kPacing;
        insert(task, ceiling, paced);
      }
      if (solution_.vehicle_of(task) == Solution::kOut) insert(task, ceiling, options);
    } else if (!is_tried[bundle]) {
      is_tried[bundle] = true;
      insert_bundle_of(task, options);
    }
    if (filler && solution_.trips() > trips) filler->fill_around(task);
  }
}

// Each task takes an evaluation of its whole route, so on a long one this is about as slow as inserting them all.
void FirstPlan::drop_unprofitable(const StoppingCriterion& stopping) {
  const double grace = seconds_now() + kGraceSeconds;
  for (int task : part_.tasks) {
    if (stopping.is_over() && seconds_now() > grace) break;
    annealer_.recreate().drop_if_unprofitable(task);
    solution_.commit();
    const int bundle = model_.tasks[task].bundle;
    if (bundle == kNone || task != model_.bundles[bundle].tasks[0] || !model_.bundles[bundle].is_optional()) continue;
    keep_if(solution_.remove_bundle(model_.bundles[bundle]) && solution_.change() < Score{});
  }
}

void FirstPlan::insert_bundle_of(int task, const InsertOptions& options) {
  std::vector<int> pool{task};
  RecreateOptions how{.options = options, .on_trust = true};
  how.options.scan_all_on_failure = true;
  keep_if(annealer_.recreate().run(pool, how) && (at_any_cost_ || solution_.change() < Score{}));
}

void FirstPlan::keep_if(bool is_better) {
  if (is_better) {
    solution_.commit();
  } else {
    solution_.undo();
  }
}

void FirstPlan::insert(int task, Cost ceiling, InsertOptions options) {
  Inserter& inserter = annealer_.recreate().inserter();
  options.scan_all_on_failure = model_.tasks[task].mandatory;
  const int used = count(solution_.used());
  Inserted inserted = inserter.insert(task, ceiling, options);
  if (inserted == Inserted::kYes && count(solution_.used()) > used && ceiling == kInfinity &&
      count(solution_.vehicle_types()) > 1) {
    const int opened = solution_.vehicle_of(task);
    solution_.undo();
    const int cheapest = cheapest_idle_per_load(task, options);
    inserted = inserter.insert_into(task, cheapest == kNone ? opened : cheapest, options);
  }
  if (inserted == Inserted::kYes) return solution_.commit();
  solution_.undo();
  if (model_.lags.empty() || ceiling < kInfinity) return;
  solution_.allow_pushes();
  if (inserter.insert(task, ceiling, options) == Inserted::kYes && solution_.push_successors())
    return solution_.commit();
  solution_.undo();
}

// The empty vehicle that serves the task most cheaply for the room that it has. Should the route stay small, the search
// soon moves it to a smaller vehicle; it would seldom find the opposite move.
int FirstPlan::cheapest_idle_per_load(int task, const InsertOptions& options) {
  std::pair<Cost, int> best{kInfinity, kNone};
  const int stop = model_.tasks[task].first_stops()[0];
  int tried = 0;
  solution_.for_idle_types(neighbourhood_.likely_vehicles(task), annealer_.random(), [&](int vehicle) {
    double share = 0;
    for (const Capacity& capacity : model_.vehicles[vehicle].capacities)
      share = std::max(share, std::abs(model_.demand(stop, capacity.resource)) / (capacity.most + 1.0));
    if (share == 0) {
      best.second = kNone;
      return false;
    }
    if (annealer_.recreate().inserter().insert_into(task, vehicle, options) == Inserted::kYes)
      best = std::min(best, {solution_.route_cost_change() * share, vehicle});
    solution_.undo();
    return ++tried < kOpeningsCompared;
  });
  return best.second;
}

void FirstPlan::mark_infeasible_alone(const StoppingCriterion& stopping) {
  if (solution_.out().empty()) return;
  Routes locked_routes;
  // What a lock has loaded counts as absent, since the vehicle may deliver that first.
  for (int vehicle : one_vehicle_of_each_type(model_, part_))
    locked_routes.emplace_back(locked_route(model_, vehicle)).refresh(model_);
  for (int task : solution_.out()) {
    if (stopping.is_over()) return;
    neighbourhood_.sort_keys(task).infeasible_alone =
        model_.tasks[task].needs.empty() && !annealer_.recreate().inserter().fits_alone(task, locked_routes);
  }
  const auto is_infeasible = [&](int task) { return neighbourhood_.sort_keys(task).infeasible_alone; };
  for (int task : solution_.out()) {
    const int bundle = model_.tasks[task].bundle;
    if (bundle == kNone || task != model_.bundles[bundle].tasks[0]) continue;
    if (std::ranges::none_of(model_.bundles[bundle].tasks, is_infeasible)) continue;
    for (int member : model_.bundles[bundle].tasks) neighbourhood_.sort_keys(member).infeasible_alone = true;
  }
}

}  // namespace tourwright
