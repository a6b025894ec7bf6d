// Takes strings of neighbouring visits out of a few routes (Christiaens and Vanden Berghe, 2020).
#pragma once

#include "model/random.h"
#include "solution/neighbourhood.h"
#include "solution/solution.h"

namespace tourwright {

// Where a string was taken out: the route's stops up to `after` were before it.
struct Cut {
  int vehicle, after;
};

class Ruin {
 public:
  Ruin(const Model& model, const Neighbourhood& neighbourhood, Solution& solution, Random& random)
      : model_(model), neighbourhood_(neighbourhood), solution_(solution), random_(random) {}

  // Starts a round around a task. `scale` multiplies the usual count of visits removed.
  void remove_strings(int seed, double scale);
  // Takes visits out of a route, from its end, until it is not overloaded.
  void remove_overload(int vehicle);
  void remove_any_string(int vehicle);
  void remove_provider(int dependent);
  void remove_route(int vehicle);
  // Takes out a task and those that lags link it to, directly or not.
  void remove_chain(int task);
  void clear();
  // Evaluates the ruined routes, and says whether they still keep every rule.
  bool evaluate();

  // The tasks taken out, and those nearby that were out already.
  std::vector<int>& pool() { return pool_; }
  const std::vector<Cut>& cuts() const { return cuts_; }

 private:
  void remove_string(int vehicle, const Neighbour& around, int length);
  int cuts_beside(int vehicle, const Neighbour& stop) const;
  int position_of(const Route& route, const Neighbour& stop) const;
  void remove_released(int vehicle);
  void remove_partners();
  int partner_of(int task, int lag) const;
  bool remove_dependents(int vehicle, bool only_orphans);
  void take(int task);
  void release(int task);
  bool recall(int task);

  const Model& model_;
  const Neighbourhood& neighbourhood_;
  Solution& solution_;
  Random& random_;
  std::vector<int> pool_;
  std::vector<Cut> cuts_;
  bool by_trips_ = true;
  std::vector<int> away_;
};

}  // namespace tourwright
