// Finds the parts of a problem that can be solved apart.
#include <numeric>

#include "model/model.h"

namespace tourwright {
namespace {

class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }
  int find(int member) {
    while (parent_[member] != member) {
      parent_[member] = parent_[parent_[member]];
      member = parent_[member];
    }
    return member;
  }
  void join(int a, int b) { parent_[find(a)] = find(b); }

 private:
  std::vector<int> parent_;
};

}  // namespace

std::vector<Subproblem> independent_parts(const Model& model) {
  std::vector<int> fleet;
  for (int vehicle = 0; vehicle < count(model.vehicles); ++vehicle)
    if (model.vehicles[vehicle].available) fleet.push_back(vehicle);
  if (fleet.empty()) return {};

  DisjointSets groups(count(model.vehicles));
  bool is_one_part = model.makespan_rate > 0 || model.max_active < count(fleet);
  // By task: one of the vehicles that may serve it.
  std::vector<int> some_vehicle(model.tasks.size(), kNone);
  for (int vehicle : fleet)
    for (int stop : model.vehicles[vehicle].prefix) some_vehicle[model.stops[stop].task] = vehicle;
  for (int index = 0; index < count(model.tasks); ++index) {
    const Task& task = model.tasks[index];
    int& some = some_vehicle[index];
    if (some != kNone || task.first_stops().empty()) continue;
    if (!task.restricted) {
      is_one_part = true;
      some = fleet[0];
    }
    for (int vehicle : task.vehicles) {
      if (!model.vehicles[vehicle].available) continue;
      if (some != kNone) groups.join(some, vehicle);
      some = vehicle;
    }
  }
  for (const Bundle& bundle : model.bundles) {
    const auto has_no_vehicle = [&](int task) { return some_vehicle[task] == kNone; };
    if (!bundle.is_begun && std::ranges::any_of(bundle.tasks, has_no_vehicle))
      for (int task : bundle.tasks) some_vehicle[task] = kNone;
    const auto first = std::ranges::find_if_not(bundle.tasks, has_no_vehicle);
    for (int task : bundle.tasks)
      if (!has_no_vehicle(task)) groups.join(some_vehicle[*first], some_vehicle[task]);
  }
  for (const Lag& lag : model.lags) {
    const int first = some_vehicle[lag.first / 2];
    const int second = some_vehicle[lag.second / 2];
    if (first != kNone && second != kNone) groups.join(first, second);
  }
  if (is_one_part)
    for (int vehicle : fleet) groups.join(vehicle, fleet[0]);

  std::vector<Subproblem> parts(model.vehicles.size(), Subproblem{{}, {}, model.max_active});
  for (int vehicle : fleet) parts[groups.find(vehicle)].vehicles.push_back(vehicle);
  for (int task = 0; task < count(model.tasks); ++task)
    if (some_vehicle[task] != kNone) parts[groups.find(some_vehicle[task])].tasks.push_back(task);
  std::erase_if(parts, [](const Subproblem& part) { return part.vehicles.empty(); });
  std::ranges::stable_sort(parts, std::greater{}, [](const Subproblem& part) { return part.tasks.size(); });
  return parts;
}

std::vector<int> one_vehicle_of_each_type(const Model& model, const Subproblem& subproblem) {
  std::vector<int> chosen;
  std::vector<bool> seen(model.vehicle_types);
  for (int vehicle : subproblem.vehicles) {
    const int type = model.vehicles[vehicle].vehicle_type;
    if (!seen[type]) chosen.push_back(vehicle);
    seen[type] = true;
  }
  return chosen;
}

}  // namespace tourwright
