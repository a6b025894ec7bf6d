// Trials of doing with one vehicle less. A fixed cost is saved only when a route's last visit leaves, so rounds that
// move a few visits have no slope to follow. A trial takes a whole route out and holds the fleet at its new size, and
// the search gets the route's tasks back in as it would any that are left out.
#pragma once

#include <optional>

#include "annealing/annealer.h"

namespace tourwright {

class FleetReduction {
 public:
  // A trial is judged after each stage, and lowers the part's `max_active` while it lasts.
  FleetReduction(const Model& model, Subproblem& part, double stage_length)
      : model_(model), part_(part), max_active_(part.max_active), stage_length_(stage_length) {}
  ~FleetReduction() { part_.max_active = max_active_; }

  bool is_on_trial() const { return trial_.has_value(); }
  // In the trial's best plan.
  int fewest_skipped() const { return trial_->best.skipped; }

  // Takes a route out of `routes` if a trial is due and could save enough, and says whether it did.
  bool try_to_begin(Annealer& annealer, Routes& routes, double progress);
  // `routes` are the best of the last stage. If the trial is lost, they become what they were before it.
  void judge(Routes& routes, double progress);

 private:
  enum class Verdict { kOpen, kWon, kLost };

  struct Trial {
    Routes before;
    Score to_beat, best;
    Score shortfall;  // As of the last time that it shrank enough.
    int taken_out;    // The count of tasks.
    double began, patience, gives_up_at;
  };

  int choose_route(const Routes& routes, Random& random) const;
  bool others_have_room(int vehicle, const Routes& routes) const;
  double stake_of(int vehicle, const Routes& routes) const;
  bool take_out(int vehicle, Annealer& annealer) const;
  Verdict verdict_at(double progress);

  const Model& model_;
  Subproblem& part_;
  const int max_active_;
  const double stage_length_;
  std::optional<Trial> trial_;
  double rests_until_ = 0;
  double wasted_ = 0;  // The progress that lost trials took.
};

}  // namespace tourwright
