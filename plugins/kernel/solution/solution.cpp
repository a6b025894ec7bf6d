#include "solution/solution.h"

#include "evaluation/joint_times.h"
#include "model/work.h"

namespace tourwright {
namespace {

void enlist(std::vector<int>& list, std::vector<int>& slots, int item) {
  slots[item] = count(list);
  list.push_back(item);
}

void delist(std::vector<int>& list, std::vector<int>& slots, int item) {
  slots[list.back()] = slots[item];
  list[slots[item]] = list.back();
  list.pop_back();
}

// Stronger than the usual rates, which are some tens an hour.
constexpr double kRetimingPull = 1;
// Routes that wait for each other in a circle would push each other until the horizon ends.
constexpr int kMostPushes = 12;
// So many types at one start are looked through for an empty vehicle.
constexpr int kMostTypesBeside = 32;

// Any time, but often one that a route is now at or that bounds one of its pauses.
Time telling_moment(const Model& model, const Route& route, Random& random) {
  const std::vector<Pause>& pauses = model.vehicles[route.vehicle].pauses;
  if (!pauses.empty() && random.chance(0.5)) {
    const Pause& pause = pauses[random.below(count(pauses))];
    return random.chance(0.5) ? pause.earliest : pause.latest + pause.duration;
  }
  return random.chance(0.5) ? route.schedule.times[random.below(route.size())]
                            : static_cast<Time>(random.unit() * model.horizon);
}

Score price_of_skipping(const Task& task) { return {task.mandatory, task.penalty}; }

}  // namespace

Score score_of(const Model& model, const Subproblem& subproblem, const Routes& routes) {
  Score score;
  Makespan fleet;
  std::vector<bool> served(model.tasks.size());
  for (int vehicle : subproblem.vehicles) {
    const Route& route = routes[vehicle];
    score.cost += route.cost;
    if (!route.schedule.empty()) fleet = fleet.with(route.schedule.times.front(), route.schedule.times.back());
    for (int position = 1; position <= route.visits(); ++position) served[route.nodes[position].task] = true;
  }
  for (int task : subproblem.tasks)
    if (!served[task]) score = score + price_of_skipping(model.tasks[task]);
  score.cost += model.makespan_rate * fleet.length();
  return score;
}

void copy_part(const Subproblem& part, const Routes& from, Routes& to) {
  for (int vehicle : part.vehicles) to[vehicle] = from[vehicle];
}

Solution::Solution(const Model& model)
    : model_(model),
      evaluator_(model),
      routes_(model.vehicles.size()),
      vehicle_of_(model.tasks.size(), kForeign),
      started_(2 * model.tasks.size(), kNever),
      idle_(model.vehicle_types),
      task_slot_(model.tasks.size()),
      vehicle_slot_(model.vehicles.size()),
      is_used_(model.vehicles.size()),
      is_touched_(model.vehicles.size()),
      is_moved_(model.tasks.size()),
      trips_of_(model.vehicles.size()) {}

void Solution::load(const Subproblem& subproblem, const Routes& routes) {
  for (int task : own_tasks_) vehicle_of_[task] = kForeign;
  for (int vehicle_type : vehicle_types_) idle_[vehicle_type].clear();
  for (int vehicle : used_) is_used_[vehicle] = false;
  out_.clear();
  used_.clear();
  vehicle_types_.clear();
  subproblem_ = &subproblem;
  own_tasks_ = subproblem.tasks;
  overloaded_ = 0;
  trips_ = 0;
  // In reverse, so that the first vehicle of a type is opened first.
  for (auto vehicle = subproblem.vehicles.rbegin(); vehicle != subproblem.vehicles.rend(); ++vehicle) {
    const int vehicle_type = model_.vehicles[*vehicle].vehicle_type;
    if (idle_[vehicle_type].empty()) vehicle_types_.push_back(vehicle_type);
    enlist(idle_[vehicle_type], vehicle_slot_, *vehicle);
    trips_of_[*vehicle] = 0;
  }
  for (int vehicle : subproblem.vehicles) {
    const Route& route = routes_[vehicle] = routes[vehicle];
    for (int position = 1; position <= route.visits(); ++position) vehicle_of_[route.nodes[position].task] = vehicle;
    overloaded_ += route.overload > 0;
    publish(vehicle);
  }
  for (int task : subproblem.tasks)
    if (vehicle_of_[task] == kForeign) place(task, kOut);
  measure_fleet();
  committed_fleet_ = fleet_;
}

void Solution::store(Routes& routes) const { copy_part(*subproblem_, routes_, routes); }

// An empty vehicle of another type that starts at the same place, or kNone.
int Solution::idle_beside(int vehicle, Random& random) const {
  const Vehicle& rules = model_.vehicles[vehicle];
  const std::vector<int>& types = model_.types_by_start[model_.stops[rules.start].row];
  int index = random.below(count(types));
  for (int step = 0; step < std::min(kMostTypesBeside, count(types)); ++step) {
    if (types[index] != rules.vehicle_type && !idle_[types[index]].empty()) return idle_[types[index]].back();
    if (++index == count(types)) index = 0;
  }
  return kNone;
}

OtherRoutes Solution::other_routes(int vehicle) const {
  OtherRoutes others{.vehicle_of = &vehicle_of_, .started = &started_, .others = fleet_, .successors = successors_};
  const Schedule& own = routes_[vehicle].schedule;
  if (model_.makespan_rate == 0 || own.empty()) return others;
  if (own.times.front() == fleet_.start) others.others.start = runners_up_.start;
  if (own.times.back() == fleet_.end) others.others.end = runners_up_.end;
  return others;
}

void Solution::measure_fleet() {
  if (model_.makespan_rate == 0) return;
  fleet_ = runners_up_ = {};
  for (int vehicle : subproblem_->vehicles) {
    const std::vector<Time>& times = routes_[vehicle].schedule.times;
    if (times.empty()) continue;
    runners_up_ = runners_up_.with(std::max(times.front(), fleet_.start), std::min(times.back(), fleet_.end));
    fleet_ = fleet_.with(times.front(), times.back());
  }
}

Route& Solution::edit(int vehicle) {
  if (!is_touched_[vehicle]) {
    is_touched_[vehicle] = true;
    if (backups_.size() == touched_.size()) backups_.emplace_back();
    spend(Step::kCopiedNode, routes_[vehicle].size());
    backups_[touched_.size()] = routes_[vehicle];
    touched_.push_back(vehicle);
  }
  return routes_[vehicle];
}

void Solution::assign(int task, int vehicle) {
  if (!is_moved_[task]) moves_.push_back({task, vehicle_of_[task]});
  is_moved_[task] = true;
  place(task, vehicle);
}

void Solution::place(int task, int vehicle) {
  if (vehicle_of_[task] == kOut) delist(out_, task_slot_, task);
  if (vehicle == kOut) enlist(out_, task_slot_, task);
  vehicle_of_[task] = vehicle;
}

void Solution::release(int task) {
  Route& route = edit(vehicle_of_[task]);
  if (model_.tasks[task].locked == Locked::kNothing) return assign(task, kOut);
  route.pending_deliveries.push_back(task);
  started_[2 * task + 1] = kNever;
}

void Solution::remove_released(int vehicle) {
  Route& route = edit(vehicle);
  const int locked = count(model_.vehicles[vehicle].prefix);
  spend(Step::kNode, route.size());
  route.erase_if(model_, [&](int position) {
    const int task = route.nodes[position].task;
    return vehicle_of_[task] != vehicle ||
           (position > locked && !route.pending_deliveries.empty() && route.is_pending(task));
  });
}

bool Solution::remove_bundle(const Bundle& bundle) {
  const auto is_foreign = [&](int task) { return vehicle_of_[task] == kForeign; };
  if (bundle.is_begun || std::ranges::any_of(bundle.tasks, is_foreign)) return false;
  std::vector<int> vehicles;
  for (int task : bundle.tasks) {
    const int vehicle = vehicle_of_[task];
    if (vehicle == kOut) continue;
    release(task);
    if (std::ranges::count(vehicles, vehicle) == 0) vehicles.push_back(vehicle);
  }
  for (int vehicle : vehicles) remove_released(vehicle);
  return std::ranges::all_of(vehicles, [&](int vehicle) { return evaluate(vehicle); });
}

bool Solution::keeps_bundles() const {
  if (model_.bundles.empty()) return true;
  int checked = kNone;
  for (const auto [task, from] : moves_) {
    const int bundle = model_.tasks[task].bundle;
    const bool is_out = vehicle_of_[task] == kOut;
    if (bundle == kNone || is_out == (from == kOut) || std::exchange(checked, bundle) == bundle) continue;
    for (int member : model_.bundles[bundle].tasks)
      if (vehicle_of_[member] == kForeign || (vehicle_of_[member] == kOut) != is_out) return false;
  }
  return true;
}

bool Solution::evaluate(int vehicle) {
  if (!evaluator_.evaluate(edit(vehicle), other_routes(vehicle))) return false;
  publish(vehicle);
  measure_fleet();
  return true;
}

void Solution::replace(Route& route) {
  const int vehicle = route.vehicle;
  std::swap(edit(vehicle), route);
  publish(vehicle);
  measure_fleet();
}

void Solution::publish(int vehicle) {
  const Route& route = routes_[vehicle];
  if (is_used_[vehicle] == route.empty()) {
    std::vector<int>& idle = idle_[model_.vehicles[vehicle].vehicle_type];
    delist(is_used_[vehicle] ? used_ : idle, vehicle_slot_, vehicle);
    enlist(is_used_[vehicle] ? idle : used_, vehicle_slot_, vehicle);
    is_used_[vehicle] = !route.empty();
  }
  if (model_.hubs > 0) {
    trips_ += route.trips() - trips_of_[vehicle];
    trips_of_[vehicle] = route.trips();
  }
  if (model_.lags.empty() || route.tied_stops == 0) return;
  for (int task : route.pending_deliveries) started_[2 * task + 1] = kNever;
  for (int position = 1; position <= route.visits(); ++position)
    if (route.nodes[position].tied)
      started_[model_.stops[route.nodes[position].stop].event()] = route.schedule.times[position];
}

void Solution::polish(const std::vector<int>& vehicles, bool all_routes, const std::function<bool()>& out_of_time) {
  for (int vehicle : vehicles) {
    if (!all_routes && !routes_[vehicle].needs_scheduler(model_)) continue;
    evaluator_.polish(edit(vehicle), other_routes(vehicle), out_of_time);
    publish(vehicle);
    measure_fleet();
  }
  if (!model_.couples_times()) return;
  for (int vehicle : subproblem_->vehicles) edit(vehicle);
  retime_jointly(model_, subproblem_->vehicles, {}, evaluator_, routes_, out_of_time);
  for (int vehicle : subproblem_->vehicles) publish(vehicle);
  measure_fleet();
}

bool Solution::push_successors() {
  if (successors_ == Successors::kFixed) return true;
  pushers_.clear();
  const auto overruns = [&](int vehicle) { return routes_[vehicle].lag_overrun > 0; };
  for (auto pusher = std::ranges::find_if(touched_, overruns); pusher != touched_.end();
       pusher = std::ranges::find_if(touched_, overruns)) {
    pushers_.push_back(*pusher);
    if (count(pushers_) > kMostPushes || !push_from(*pusher)) return false;
  }
  successors_ = Successors::kFixed;
  // They took their earliest times, and may now start later.
  return std::ranges::all_of(pushers_, [&](int vehicle) {
    const bool any_times_do = model_.vehicles[vehicle].has_free_times && routes_[vehicle].soft_stops == 0;
    return any_times_do || evaluate(vehicle);
  });
}

bool Solution::push_from(int vehicle) {
  Route& route = routes_[vehicle];
  route.lag_overrun = 0;
  for (const RouteNode& node : route.nodes) {
    if (!node.tied) continue;
    for (int index : model_.tasks[node.task].lags) {
      const Lag& lag = model_.lags[index];
      const int other = vehicle_of_[lag.second / 2];
      if (lag.first / 2 != node.task || other < 0 || other == vehicle) continue;
      if (started_[lag.second] - started_[lag.first] < lag.at_least && !evaluate(other)) return false;
    }
  }
  return true;
}

bool Solution::mend_lags(int vehicle) {
  std::vector<int> together{vehicle};
  bool broken = false;
  const Route& route = routes_[vehicle];
  for (int position = 1; position <= route.visits(); ++position)
    for (int index : model_.tasks[route.nodes[position].task].lags) {
      const Lag& lag = model_.lags[index];
      const int first = vehicle_of_[lag.first / 2];
      const int other = first == vehicle ? vehicle_of_[lag.second / 2] : first;
      if (other < 0 || std::max(started_[lag.first], started_[lag.second]) == kNever) continue;
      broken |= started_[lag.second] - started_[lag.first] < lag.at_least;
      if (std::ranges::count(together, other) == 0) together.push_back(other);
    }
  if (!broken) return true;
  for (int other : together) edit(other);
  if (!retime_jointly(model_, together, {&vehicle_of_, &started_, {}, together}, evaluator_, routes_,
                      [] { return true; }))
    return false;
  for (int other : together) publish(other);
  measure_fleet();
  return true;
}

bool Solution::retime_fleet(Random& random, Effort effort) {
  std::vector<int> order;
  for (int vehicle : subproblem_->vehicles)
    if (!routes_[vehicle].schedule.empty()) order.push_back(vehicle);
  if (order.empty()) return false;
  random.shuffle(order);
  const Time moment = telling_moment(model_, routes_[order[0]], random);
  OtherRoutes others{&vehicle_of_, &started_, {moment, moment}, order, random.chance(0.5) ? kRetimingPull : 0};
  for (int vehicle : order) {
    others.ignored = others.ignored.subspan(1);
    Route& route = edit(vehicle);
    if (!evaluator_.evaluate(route, others, effort) && !evaluator_.evaluate(route, {.others = others.others}, effort))
      return false;
    publish(vehicle);
  }
  if (!retime_jointly(model_, order, {}, evaluator_, routes_, [] { return false; })) return false;
  for (int vehicle : subproblem_->vehicles) publish(vehicle);
  measure_fleet();
  return true;
}

Cost Solution::route_cost_change() const {
  Cost sum = model_.makespan_rate * (fleet_.length() - committed_fleet_.length());
  for (int index = 0; index < count(touched_); ++index) sum += routes_[touched_[index]].cost - backups_[index].cost;
  return sum;
}

Cost Solution::overload_cost_change() const {
  double sum = 0;
  for (int index = 0; index < count(touched_); ++index)
    sum += routes_[touched_[index]].overload - backups_[index].overload;
  return sum == 0 ? 0 : sum * evaluator_.overload_price;
}

Score Solution::change() const {
  Score sum;
  for (const auto [task, from] : moves_) {
    if ((from == kOut) == (vehicle_of_[task] == kOut)) continue;
    sum = from == kOut ? sum - price_of_skipping(model_.tasks[task]) : sum + price_of_skipping(model_.tasks[task]);
  }
  return sum + Score{0, route_cost_change()};
}

void Solution::commit() {
  for (int index = 0; index < count(touched_); ++index)
    overloaded_ += (routes_[touched_[index]].overload > 0) - (backups_[index].overload > 0);
  end_round();
}

void Solution::end_round() {
  for (int vehicle : touched_) is_touched_[vehicle] = false;
  for (const Move& move : moves_) is_moved_[move.task] = false;
  touched_.clear();
  moves_.clear();
  successors_ = Successors::kFixed;
  committed_fleet_ = fleet_;
}

void Solution::undo() {
  for (const auto [task, from] : moves_) place(task, from);
  for (int index = 0; index < count(touched_); ++index) {
    std::swap(routes_[touched_[index]], backups_[index]);
    publish(touched_[index]);
  }
  measure_fleet();
  end_round();
}

}  // namespace tourwright
