#include "evaluation/compatibility.h"

#include "model/work.h"

namespace tourwright {
namespace {

constexpr int kFewGroups = 16;

bool clashes(const Route& route, const Membership& member) {
  spend(Step::kNode, count(route.groups));
  return std::ranges::any_of(route.groups, [&](const GroupCount& group) { return group.member.clashes_with(member); });
}

}  // namespace

Compatibility::Compatibility(const Model& model)
    : model_(model), aboard_(model.simultaneous.size()), providers_(model.moments.size()) {}

bool Compatibility::keeps_types(const Route& route, const Placement* placement) {
  // The route's groups say all, unless positions matter or they are so many that one walk is quicker.
  if (placement || route.minding_stops > 0 || count(route.groups) > kFewGroups)
    return type_breaches(route, placement, 1) == 0;
  return std::ranges::none_of(route.groups, [&](const GroupCount& group) { return clashes(route, group.member); });
}

int Compatibility::count_breaches(const Route& route) {
  constexpr int kAll = std::numeric_limits<int>::max();
  return order_breaches(route, kAll) + (route.typed_stops > 0 ? type_breaches(route, nullptr, kAll) : 0);
}

int Compatibility::type_breaches(const Route& route, const Placement* placement, int enough) {
  spend(Step::kTypedNode, route.size() + 2 * route.typed_stops);
  stops_.clear();
  const auto note = [&](int stop) {
    if (model_.task_at(stop).typed) stops_.push_back(stop);
  };
  for (int position = 0; position <= route.visits(); ++position) {
    if (position > 0) note(route.nodes[position].stop);
    if (!placement) continue;
    if (position == placement->first_after) note(placement->first);
    if (position == placement->second_after && placement->second != kNone) note(placement->second);
  }
  const int breaches = walk(route, enough);
  for (int stop : stops_) {
    for (const Membership& member : model_.task_at(stop).conflicts) aboard_[member.conflict] = {};
    for (int requirement : model_.task_at(stop).provides) providers_[requirement] = 0;
  }
  return breaches;
}

int Compatibility::walk(const Route& route, int enough) {
  int breaches = 0;
  // First what holds for the whole route, and what is aboard from its start.
  for (int stop : stops_) {
    const Task& task = model_.task_at(stop);
    const bool is_preloaded = task.pickups.empty();
    breaches += board(task, /*simultaneous=*/false);
    if (is_preloaded) breaches += board(task, /*simultaneous=*/true);
    if (breaches >= enough) return breaches;
    for (int requirement : task.provides)
      providers_[requirement] += model_.moments[requirement] == Moment::kAny || is_preloaded;
  }
  for (int index : stops_) {
    const Stop& stop = model_.stops[index];
    const Task& task = model_.tasks[stop.task];
    breaches += unmet_needs(task, Moment::kAny);
    if (stop.is_pickup) {
      breaches += unmet_needs(task, Moment::kPickup);
      if (!route.is_pending(stop.task)) breaches += board(task, /*simultaneous=*/true);
      for (int requirement : task.provides) providers_[requirement] += model_.moments[requirement] != Moment::kAny;
    } else {
      for (int requirement : task.provides) providers_[requirement] -= model_.moments[requirement] != Moment::kAny;
      for (const Membership& member : task.conflicts)
        aboard_[member.conflict].tasks -= model_.simultaneous[member.conflict];
      breaches += unmet_needs(task, Moment::kDelivery);
    }
    if (breaches >= enough) break;
  }
  return breaches;
}

int Compatibility::board(const Task& task, bool simultaneous) {
  int breaches = 0;
  for (const Membership& member : task.conflicts) {
    if (model_.simultaneous[member.conflict] != simultaneous) continue;
    Aboard& aboard = aboard_[member.conflict];
    if (aboard.tasks == 0) aboard.group = member.group;
    breaches += aboard.group != member.group;
    ++aboard.tasks;
  }
  return breaches;
}

int Compatibility::unmet_needs(const Task& task, Moment moment) const {
  if (&task == awaiting_provider) return 0;
  int unmet = 0;
  for (int requirement : task.needs) unmet += model_.moments[requirement] == moment && providers_[requirement] <= 0;
  return unmet;
}

bool Compatibility::may_join(const Route& route, const Task& task) const {
  const auto some_task = [&](auto matches) {
    spend(Step::kTypedNode, route.size() / 2);
    for (int position = 1; route.typed_stops > 0 && position <= route.visits(); ++position)
      if (matches(model_.tasks[route.nodes[position].task])) return true;
    return false;
  };
  for (const Membership& member : task.conflicts)
    if (clashes(route, member)) return false;
  if (&task == awaiting_provider) return true;
  for (int requirement : task.needs) {
    const Moment moment = model_.moments[requirement];
    if ((moment == Moment::kPickup && task.pickups.empty()) || (moment == Moment::kDelivery && task.deliveries.empty()))
      continue;
    const auto provides = [&](const Task& other) { return std::ranges::count(other.provides, requirement) > 0; };
    if (!provides(task) && !some_task(provides)) return false;
  }
  return true;
}

int Compatibility::order_breaches(const Route& route, int enough) {
  const Order order = model_.vehicles[route.vehicle].order;
  if (order == Order::kAny) return 0;
  std::vector<int>& aboard = stops_;
  aboard.clear();
  int front = 0;  // Of a queue. Those before it have left.
  int breaches = 0;
  for (int position = 1; position <= route.visits() && breaches < enough; ++position) {
    const RouteNode& node = route.nodes[position];
    if (node.pair_change == 0 || route.is_pending(node.task)) continue;
    if (node.pair_change > 0) {
      aboard.push_back(node.task);
    } else if (order == Order::kQueue && aboard[front] == node.task) {
      ++front;
    } else if (order == Order::kStack && aboard.back() == node.task) {
      aboard.pop_back();
    } else {
      ++breaches;
      std::erase(aboard, node.task);
    }
  }
  return breaches;
}

}  // namespace tourwright
