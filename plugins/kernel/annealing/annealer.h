// One thread's search: rounds of ruin and recreate, each kept or undone by simulated annealing.
#pragma once

#include "annealing/recreate.h"
#include "annealing/route_moves.h"
#include "annealing/stopping_criterion.h"
#include "annealing/tail_finder.h"

namespace tourwright {

// A stretch of progress, and the temperatures at its ends.
struct Stage {
  double from, to;
  Cost hot, cold;
  bool minimise_unassigned;  // Serving all mandatory tasks still seems possible, and comes before cost.
  int fewest_skipped = 0;    // In the part's best plan.
  bool small_ruins = false;  // There will be few rounds for each task.
  // While routes may be overloaded at a price, tight ones trade visits more freely.
  Cost overload_price = kInfinity;
  Cost exchange_worth = 0;  // The most that it may cost to serve a task in place of one that is easier to place.
};

class Annealer {
 public:
  Annealer(const Model& model, const Neighbourhood& neighbourhood, std::uint64_t seed);

  // Searches from `current`, and leaves there where it ends. `best` gets the subproblem's best routes, which are
  // overloaded only if all that it met were. Only the subproblem's routes of either are touched.
  void run(const Subproblem& subproblem, Routes& current, Routes& best, const Stage& stage,
           const StoppingCriterion& stopping);

  // Readies it for another part, so that what it did before makes no difference.
  void reset(const Subproblem& part, std::uint64_t seed);

  Solution& solution() { return solution_; }
  Ruin& ruin() { return ruin_; }
  Recreate& recreate() { return recreate_; }
  Random& random() { return random_; }

  Tally done;
  bool tiny = false;  // The part is so small that each round can afford to be exact.

 private:
  bool try_round(Cost threshold, const Stage& stage, int skipped);
  RecreateOptions draw_options(Cost threshold, const Stage& stage, int skipped);
  bool is_worth_polishing(Cost threshold);
  double affordable_share() const;
  void make_room_for(int task, RecreateOptions& how);
  bool retime_fleet();
  bool is_missed(int task) const;
  int choose_seed(int skipped);
  int choose_idle();
  bool try_route_move(RecreateOptions& how);
  bool tries_emptying(int vehicle);
  bool change_vehicle(int vehicle, bool to_idle, int favoured);
  bool join_cuts(Cut a, Cut b);
  bool swap_best_tails();
  Reach draw_reach();
  bool change_trips();
  bool accepts(Score change, Cost threshold, Cost exchange_worth) const;
  void spread_trips();
  void save_best(Routes& best);

  const Model& model_;
  const Neighbourhood& neighbourhood_;
  Random random_;
  Solution solution_;
  Ruin ruin_;
  Recreate recreate_;
  RouteMoves route_moves_;
  TailFinder tail_finder_;
  bool has_optional_ = false;
  // Seeds are taken in the order of the subproblem's tasks, so that each round finds its data in the cache.
  int cursor_ = 0;
  std::vector<std::int64_t> absences_;  // By task: the rounds in which it was tried and left out.
  std::vector<int> unsaved_;            // The routes that differ from the best.
  std::vector<char> is_unsaved_;
};

}  // namespace tourwright
