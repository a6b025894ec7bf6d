// Rules on which tasks ride together: conflicts, requirements and the order of unloading.
#pragma once

#include <vector>

#include "route/loads.h"

namespace tourwright {

class Compatibility {
 public:
  explicit Compatibility(const Model& model);

  // Whether the route, with the placement if one is given, keeps its conflicts and requirements.
  bool keeps_types(const Route& route, const Placement* placement = nullptr);
  bool keeps_order(const Route& route) { return order_breaches(route, 1) == 0; }
  // How often the route breaks any of these rules.
  int count_breaches(const Route& route);
  // False if no position in the route can suit the task.
  bool may_join(const Route& route, const Task& task) const;

  // A task whose requirements count as met, because a provider is about to follow it.
  const Task* awaiting_provider = nullptr;

 private:
  struct Aboard {
    int group = kNone;
    int tasks = 0;
  };

  // Each of these stops counting once it has found `enough`.
  int type_breaches(const Route& route, const Placement* placement, int enough);
  int walk(const Route& route, int enough);
  int order_breaches(const Route& route, int enough);

  // Returns the conflicts that the task runs into.
  int board(const Task& task, bool simultaneous);
  int unmet_needs(const Task& task, Moment moment) const;

  const Model& model_;
  std::vector<Aboard> aboard_;  // By conflict.
  std::vector<int> providers_;  // By requirement.
  std::vector<int> stops_;
};

}  // namespace tourwright
