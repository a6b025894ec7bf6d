#include "search/solution.h"

#include "search/joint_times.h"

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
constexpr double kGatherPull = 1;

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

Score score_of(const Model& model, const Scope& scope, const Routes& routes) {
  Score score;
  Makespan fleet;
  std::vector<bool> served(model.tasks.size());
  for (int vehicle : scope.vehicles) {
    const Route& route = routes[vehicle];
    score.cost += route.cost;
    if (!route.schedule.empty()) fleet = fleet.with(route.schedule.times.front(), route.schedule.times.back());
    for (int position = 1; position <= route.visits(); ++position) served[route.links[position].task] = true;
  }
  for (int task : scope.tasks)
    if (!served[task]) score = score + price_of_skipping(model.tasks[task]);
  score.cost += model.makespan_rate * fleet.length();
  return score;
}

Solution::Solution(const Model& model)
    : model_(model),
      evaluator_(model),
      routes_(model.vehicles.size()),
      vehicle_of_(model.tasks.size(), kForeign),
      started_(2 * model.tasks.size(), kNever),
      idle_(model.twin_classes),
      task_slot_(model.tasks.size()),
      vehicle_slot_(model.vehicles.size()),
      is_used_(model.vehicles.size()),
      is_touched_(model.vehicles.size()),
      is_moved_(model.tasks.size()) {}

void Solution::load(const Scope& scope, const Routes& routes) {
  for (int task : own_tasks_) vehicle_of_[task] = kForeign;
  for (int twin_class : twin_classes_) idle_[twin_class].clear();
  out_.clear(), used_.clear(), twin_classes_.clear();
  scope_ = &scope, own_tasks_ = scope.tasks, overloaded_ = 0;
  // In reverse, so that of twins the first is opened first.
  for (auto vehicle = scope.vehicles.rbegin(); vehicle != scope.vehicles.rend(); ++vehicle) {
    const int twin_class = model_.vehicles[*vehicle].twin_class;
    if (idle_[twin_class].empty()) twin_classes_.push_back(twin_class);
    enlist(idle_[twin_class], vehicle_slot_, *vehicle);
    is_used_[*vehicle] = false;
  }
  for (int vehicle : scope.vehicles) {
    const Route& route = routes_[vehicle] = routes[vehicle];
    for (int position = 1; position <= route.visits(); ++position) vehicle_of_[route.links[position].task] = vehicle;
    overloaded_ += route.overload > 0;
    publish(vehicle);
  }
  for (int task : scope.tasks)
    if (vehicle_of_[task] == kForeign) place(task, kOut);
  measure_fleet();
  committed_fleet_ = fleet_;
}

void Solution::store(Routes& routes) const {
  for (int vehicle : scope_->vehicles) routes[vehicle] = routes_[vehicle];
}

Surroundings Solution::surroundings(int vehicle) const {
  Surroundings around{&vehicle_of_, &started_, fleet_};
  const Schedule& own = routes_[vehicle].schedule;
  if (model_.makespan_rate == 0 || own.empty()) return around;
  if (own.times.front() == fleet_.start) around.others.start = runners_up_.start;
  if (own.times.back() == fleet_.end) around.others.end = runners_up_.end;
  return around;
}

void Solution::measure_fleet() {
  if (model_.makespan_rate == 0) return;
  fleet_ = runners_up_ = {};
  for (int vehicle : scope_->vehicles) {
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
    backups_[touched_.size()] = routes_[vehicle];
    touched_.push_back(vehicle);
  }
  return routes_[vehicle];
}

void Solution::assign(int task, int vehicle) {
  if (!is_moved_[task]) is_moved_[task] = true, moves_.push_back({task, vehicle_of_[task]});
  place(task, vehicle);
}

void Solution::place(int task, int vehicle) {
  if (vehicle_of_[task] == kOut) delist(out_, task_slot_, task);
  if (vehicle == kOut) enlist(out_, task_slot_, task);
  vehicle_of_[task] = vehicle;
}

void Solution::release(int task) {
  Route& route = edit(vehicle_of_[task]);
  if (model_.tasks[task].hold == Hold::kNothing) return assign(task, kOut);
  route.awaited.push_back(task);
  started_[2 * task + 1] = kNever;
}

void Solution::sweep(int vehicle) {
  Route& route = edit(vehicle);
  const int locked = count(model_.vehicles[vehicle].prefix);
  route.erase_if(model_, [&](int position) {
    const int task = route.links[position].task;
    return vehicle_of_[task] != vehicle || (position > locked && !route.awaited.empty() && route.awaits(task));
  });
}

bool Solution::settle(int vehicle) {
  if (!evaluator_.evaluate(edit(vehicle), surroundings(vehicle))) return false;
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
    std::vector<int>& idle = idle_[model_.vehicles[vehicle].twin_class];
    delist(is_used_[vehicle] ? used_ : idle, vehicle_slot_, vehicle);
    enlist(is_used_[vehicle] ? idle : used_, vehicle_slot_, vehicle);
    is_used_[vehicle] = !route.empty();
  }
  if (model_.lags.empty() || route.timed_stops == 0) return;
  for (int task : route.awaited) started_[2 * task + 1] = kNever;
  for (int position = 1; position <= route.visits(); ++position)
    started_[model_.stops[route.links[position].stop].event()] = route.schedule.times[position];
}

void Solution::polish(const std::vector<int>& vehicles, bool plain_too, const std::function<bool()>& out_of_time) {
  for (int vehicle : vehicles) {
    if (!plain_too && !routes_[vehicle].is_timed(model_)) continue;
    evaluator_.polish(edit(vehicle), surroundings(vehicle), out_of_time);
    publish(vehicle);
    measure_fleet();
  }
  if (!model_.couples_times()) return;
  for (int vehicle : scope_->vehicles) edit(vehicle);
  retime_jointly(model_, scope_->vehicles, {}, evaluator_, routes_, out_of_time);
  for (int vehicle : scope_->vehicles) publish(vehicle);
  measure_fleet();
}

bool Solution::mend_lags(int vehicle) {
  std::vector<int> together{vehicle};
  bool broken = false;
  const Route& route = routes_[vehicle];
  for (int position = 1; position <= route.visits(); ++position)
    for (int index : model_.tasks[route.links[position].task].lags) {
      const Lag& lag = model_.lags[index];
      const int first = vehicle_of_[lag.first / 2], second = vehicle_of_[lag.second / 2],
                other = first == vehicle ? second : first;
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

bool Solution::gather(Random& random) {
  std::vector<int> order;
  for (int vehicle : scope_->vehicles)
    if (!routes_[vehicle].schedule.empty()) order.push_back(vehicle);
  if (order.empty()) return false;
  random.shuffle(order);
  const Time moment = telling_moment(model_, routes_[order[0]], random);
  Surroundings around{&vehicle_of_, &started_, {moment, moment}, order, random.chance(0.5) ? kGatherPull : 0};
  for (int vehicle : order) {
    around.ignored = around.ignored.subspan(1);
    if (!evaluator_.evaluate(edit(vehicle), around) && !evaluator_.evaluate(edit(vehicle), {.others = around.others}))
      return false;
    publish(vehicle);
  }
  if (!retime_jointly(model_, order, {}, evaluator_, routes_, [] { return false; })) return false;
  for (int vehicle : scope_->vehicles) publish(vehicle);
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
  touched_.clear(), moves_.clear();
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
