// The plan that a search starts from: the locks, what can be driven of the given routes, and then every other task.
#pragma once

#include "search/annealer.h"

namespace tourwright {

// A route as it enters and leaves the kernel.
struct Itinerary {
  int vehicle = kNone;
  std::vector<int> stops;  // From the vehicle's start to its end.
  std::vector<Time> times;
  std::vector<std::pair<Time, Time>> pauses;  // Start and length.
};

// No times make the part of a vehicle's route that is fixed keep the rules.
struct Undrivable {
  int vehicle;
};

class FirstPlan {
 public:
  // `given` is by vehicle, and has no stops where there is no route.
  FirstPlan(const Model& model, Atlas& atlas, Annealer& annealer, const Scope& part,
            const std::vector<Itinerary>& given, Routes& routes)
      : model_(model),
        atlas_(atlas),
        annealer_(annealer),
        solution_(annealer.solution()),
        part_(part),
        given_(given),
        routes_(routes) {}

  // Fills in the part's routes, or throws Undrivable. Once the pace is over, the tasks that are left stay out.
  void build(const Pace& pace);

 private:
  void lay(int vehicle, bool may_open);
  bool lay_given(int vehicle, bool locked_only, bool without_lags);
  bool lay_with_provider(int vehicle);
  void couple_times();
  void complete_locks();
  void insert_the_rest(const Pace& pace);
  void insert(int task, Cost ceiling, InsertOptions options);
  int thriftiest_idle(int task, const InsertOptions& options);
  void mark_hopeless();

  const Model& model_;
  Atlas& atlas_;
  Annealer& annealer_;
  Solution& solution_;
  const Scope& part_;
  const std::vector<Itinerary>& given_;
  Routes& routes_;
  std::vector<int> rider_of_;  // By task: the vehicle that it is laid on.
};

}  // namespace tourwright
