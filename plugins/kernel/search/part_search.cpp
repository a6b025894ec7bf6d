#include "search/part_search.h"

#include "evaluation/joint_times.h"
#include "repair/revisits.h"
#include "search/regions.h"
#include "search/together.h"
#include "solution/parallel.h"

namespace tourwright {
namespace {

// With fewer rounds than this for each task, smaller rounds gain more where windows, pairs or many lags make large ones
// fail. Elsewhere that holds only with very few.
constexpr double kFewRoundsPerTask = 300, kVeryFewRoundsPerTask = 30;
// With fewer rounds than this for each task, heat would undo more of a good first plan than there is time to mend.
constexpr double kRoundsToCool = 60;
// Mandatory tasks that are still out by this progress are taken to be too many, and cost decides which stay out.
// With only a few out, there is hope for longer.
constexpr double kMinimiseUnassignedUntil = 0.45, kMinimiseFewUnassignedUntil = 0.8;
constexpr int kFewMissing = 3;
// With no windows or pairs, what makes room for them is short routes. So serving one in place of an easier one is worth
// only this many mean visits.
constexpr double kExchangeWorth = 3;
// A trial of a smaller fleet must end cheaper than it began, so there that worth always has a limit.
constexpr double kExchangeWorthOnTrial = 10;
// An extensible search goes back to this progress whenever it has got in one in so many of the missing tasks.
constexpr double kRewoundTo = 0.25;
constexpr int kMissingPerGain = 30;
// With more tasks, too few rounds reach each overloaded route to mend it well.
constexpr int kMostOverloadedTasks = 4000;

// Neighbours are found even if the time is spent, where that takes no longer than this.
constexpr double kNeighboursGraceSeconds = 0.1;
// Tasks that no vehicle can hold crowd the others out of the lists of neighbours. Past this share they are left off.
constexpr double kCrowdingShare = 0.1;

// Threads meet this often to draw new regions: seldom enough that copying the routes costs little.
constexpr double kStageWork = 2e7, kStageRounds = 500;
// In a large part that copying takes longer, so a stage has at least this much for each task.
constexpr double kStageWorkPerTask = 1e4, kWorkPerSecond = 1e9, kStageRoundsPerTask = 0.7;
constexpr int kLeastStages = 20, kMostStages = 5000;
// Threads that search the whole part go on from the best of their plans this many times.
constexpr int kMeetings = 20;
// A region needs this much to be worth a thread. Below it, each thread searches the whole part.
constexpr int kRegionTasks = 100, kRegionRoutes = 4;

// A small part whose times are coupled is timed anew so many times at the end. Lesser gains are only rounding.
constexpr int kRetimings = 16, kMostTasksForRetimings = 12;
constexpr Cost kLeastRetimingGain = 1e-6;

int stages_for(const StoppingCriterion& stopping, int tasks) {
  const double work = std::max(kStageWork, kStageWorkPerTask * tasks);
  const double rounds = std::max(kStageRounds, kStageRoundsPerTask * tasks);
  double wished = std::min(std::min(stopping.most_work, stopping.enough_work) / work, stopping.most_rounds / rounds);
  if (wished == kInfinity) wished = (stopping.deadline - stopping.paced_from) * kWorkPerSecond / work;
  return static_cast<int>(std::clamp<double>(wished * stopping.share, kLeastStages, kMostStages));
}

// The part, less the tasks that are too heavy for every vehicle that they allow.
Subproblem without_too_heavy(const Model& model, const Neighbourhood& neighbourhood, Subproblem part) {
  const std::vector<int> one_of_each_type = one_vehicle_of_each_type(model, part);
  std::erase_if(part.tasks, [&](int index) {
    const Task& task = model.tasks[index];
    const auto may_hold = [&](int vehicle) {
      return task.allows(vehicle) && !is_too_heavy(model, task, model.vehicles[vehicle]);
    };
    return neighbourhood.sort_keys(index).infeasible_alone && std::ranges::none_of(one_of_each_type, may_hold);
  });
  return part;
}

bool couples_times(const Model& model, const Subproblem& part) {
  const auto has_lags = [&](int task) { return !model.tasks[task].lags.empty(); };
  return model.makespan_rate > 0 || std::ranges::any_of(part.tasks, has_lags);
}

// Times all routes from scratch a few times, and keeps the cheapest. A polish alone cannot find a gain that needs two
// routes to change windows together.
void try_retimings(Solution& solution, Random& random, const OutOfTime& out_of_time) {
  for (int attempt = 0; attempt < kRetimings && !out_of_time(); ++attempt) {
    const bool has_times = solution.retime_fleet(random, Effort::kThorough);
    if (has_times) solution.polish(solution.subproblem().vehicles, true, out_of_time);
    if (has_times && solution.change().cost < -kLeastRetimingGain) {
      solution.commit();
    } else {
      solution.undo();
    }
  }
}

}  // namespace

PartSearch::PartSearch(Workspace& space, const Subproblem& part, std::span<const std::unique_ptr<Worker>> workers)
    : space_(space), model_(space.model), part_(part), workers_(workers) {}

// A part's plan must not depend on which worker took it, or on what that worker did before.
void PartSearch::reseed(std::uint64_t salt) {
  Random seeds(space_.seed * 0x100000001b3 + part_.vehicles[0] * 2 + salt);
  for (const std::unique_ptr<Worker>& worker : workers_) worker->annealer.reset(part_, seeds.next());
}

// Returns the typical cost of a leg to a close one.
Cost PartSearch::find_neighbours(const Subproblem& among, const StoppingCriterion& stopping) {
  const int threads = count(among.tasks) > kRegionTasks ? count(workers_) : 1;
  const double grace = seconds_now() + kNeighboursGraceSeconds;
  return space_.neighbourhood.build(among, threads,
                                    [&] { return stopping.with_grace().is_over() && seconds_now() > grace; });
}

void PartSearch::start(const StoppingCriterion& stopping) {
  reseed(0);
  Annealer& annealer = workers_[0]->annealer;
  Cost close_leg = find_neighbours(part_, stopping);
  space_.neighbourhood.sort_by_closeness(part_.tasks);
  FirstPlan(model_, space_.neighbourhood, annealer, part_, space_.given, space_.best).build(stopping);
  serve_together(model_, space_.neighbourhood, annealer, space_.best, stopping);
  score_ = score_of(model_, part_, space_.best);
  served_at_first_ = count(part_.tasks) - count(annealer.solution().out());
  infeasible_alone_ = static_cast<int>(std::ranges::count_if(part_.tasks, [&](int task) {
    return model_.tasks[task].mandatory && space_.neighbourhood.sort_keys(task).infeasible_alone;
  }));
  if (served_at_first_ < (1 - kCrowdingShare) * count(part_.tasks) && !stopping.is_over()) {
    const Subproblem servable = without_too_heavy(model_, space_.neighbourhood, part_);
    const bool is_crowded = count(servable.tasks) < (1 - kCrowdingShare) * count(part_.tasks);
    if (is_crowded && !servable.tasks.empty()) close_leg = find_neighbours(servable, stopping);
  }
  cooling_ = Cooling(model_, part_, space_.best, close_leg, annealer.tiny);
}

void PartSearch::improve(StoppingCriterion stopping, std::span<const std::unique_ptr<Worker>> workers) {
  if (part_.tasks.empty()) return;
  workers_ = workers;
  reseed(1);
  const double reordering_share = descend_long_trips(stopping);
  stopping.share = 1 - reordering_share;
  anneal(stopping);
  stopping.share = 1;
  if (reordering_share > 0) reorder_long_trips(stopping);
}

void PartSearch::anneal(StoppingCriterion& stopping) {
  go_on_from(space_.best);
  const int stages = stages_for(stopping, count(part_.tasks));
  const int rewound_index = static_cast<int>(kRewoundTo * stages);
  int missing_at_rewind = missing();
  FleetReduction reduction(model_, part_, 1.0 / stages);
  for (int next = 0; next < stages && !stopping.is_over();) {
    const int index = next++;
    const double from = double(index) / stages;
    const double to = double(index + 1) / stages;
    if (stopping.progress(workers_[0]->annealer.done) >= to) continue;
    const int missing_before = missing();
    const bool meeting = index * kMeetings / stages != (index + 1) * kMeetings / stages;
    Worker& lead = *workers_[0];
    if (missing() == 0 && !lead.annealer.tiny && reduction.try_to_begin(lead.annealer, lead.current, from))
      go_on_from(lead.current);
    if (reduction.is_on_trial()) {
      run_trial_stage(reduction, from, to, stopping);
    } else {
      run_stage(plan_stage(from, to), stopping, meeting);
    }

    const int gained = missing_at_rewind - missing();
    const bool has_gained = gained > 0 && gained * kMissingPerGain >= missing();
    const bool rewinds = index >= rewound_index && stopping.is_extensible && has_gained;
    if (rewinds || index < rewound_index) missing_at_rewind = missing();
    if (rewinds) {
      stopping.extension += stopping.share * (to - double(rewound_index) / stages);
      next = rewound_index;
      minimise_unassigned_ = true;
      cooling_.reheat(0);
    }
    // Getting the last ones in paid no heed to cost, so the cooling starts again.
    if (missing_before > 0 && missing() == 0 && minimise_unassigned_) cooling_.reheat(double(next - 1) / stages);
  }
  repair_overload();
}

// A stage that allows no overloads.
Stage PartSearch::basic_stage(double from, double to) const {
  Stage stage{from, to, cooling_.temperature(from), cooling_.temperature(to), minimise_unassigned_, score_.skipped};
  const bool at_any_cost = model_.is_rugged() || !model_.lags.empty() || workers_[0]->annealer.tiny;
  stage.exchange_worth = at_any_cost ? kInfinity : kExchangeWorth * cooling_.cost_per_visit();
  const double rounds = double(workers_[0]->annealer.done.rounds) * count(workers_);
  if (from > 0 && count(part_.tasks) >= FirstPlan::kLeastTasksForFilling) {
    const double chill = std::sqrt(std::min(1.0, (rounds + 1) / (kRoundsToCool * count(part_.tasks) * from)));
    stage.hot *= chill;
    stage.cold *= chill;
  }
  const bool is_brittle = model_.is_rugged() || 2 * count(model_.lags) > count(model_.tasks);
  const bool is_plain = !model_.has_time_constraints && model_.hubs == 0 && !is_brittle;
  const double few = (is_brittle ? kFewRoundsPerTask : kVeryFewRoundsPerTask) * count(part_.tasks);
  stage.small_ruins = !is_plain && rounds <= few * from;
  return stage;
}

Stage PartSearch::plan_stage(double from, double to) {
  const double given_up_at = missing() <= kFewMissing ? kMinimiseFewUnassignedUntil : kMinimiseUnassignedUntil;
  if (minimise_unassigned_ && from >= given_up_at) {
    minimise_unassigned_ = false;
    if (missing() > 0) {
      go_on_from(space_.best);
      cooling_.reheat(from);
    }
  }
  Stage stage = basic_stage(from, to);
  const bool overloaded =
      std::ranges::any_of(workers_, [&](const auto& worker) { return is_overloaded(worker->current); });
  if (overloaded && from >= Cooling::kRelievedAt) {
    repair_overload();
    go_on_from(space_.best);
  } else if (overloaded || (from < Cooling::kOverloadedUntil && may_overload())) {
    cooling_.observe_overloads(overloaded_share(workers_[0]->current), from);
    stage.overload_price = cooling_.overload_price(from);
  }
  return stage;
}

void PartSearch::run_stage(const Stage& stage, const StoppingCriterion& stopping, bool meeting) {
  if (suits_regions()) {
    run_regions(stage, stopping);
  } else {
    run_chains(stage, stopping, meeting);
  }
  if (meeting) repair_overload();
}

void PartSearch::run_trial_stage(FleetReduction& reduction, double from, double to, const StoppingCriterion& stopping) {
  Stage stage = basic_stage(from, to);
  stage.minimise_unassigned = true;
  stage.fewest_skipped = reduction.fewest_skipped();
  stage.exchange_worth = std::min(stage.exchange_worth, kExchangeWorthOnTrial * cooling_.cost_per_visit());
  // Threads that search regions all leave their routes with the first.
  const auto holders = workers_.first(suits_regions() ? 1 : count(workers_));
  run_stage(stage, stopping, /*meeting=*/false);
  const auto best_score = [&](const auto& worker) { return score_of(model_, part_, worker->best); };
  Routes& best = (*std::ranges::min_element(holders, {}, best_score))->best;
  reduction.judge(best, to);
  if (!reduction.is_on_trial()) go_on_from(best);
}

void PartSearch::go_on_from(const Routes& routes) {
  for (const std::unique_ptr<Worker>& worker : workers_) copy_part(part_, routes, worker->current);
}

bool PartSearch::may_overload() const {
  const int tasks = count(part_.tasks);
  const bool suits_size = !workers_[0]->annealer.tiny && tasks <= kMostOverloadedTasks;
  return model_.may_overload && score_.skipped == 0 && suits_size && cooling_.suits_overloads();
}

// Makes a sound plan of an overloaded one, so that a search that is stopped early has more to show than its first.
void PartSearch::repair_overload() {
  Worker& lead = *workers_[0];
  if (!is_overloaded(lead.current)) return;
  Solution& solution = lead.annealer.solution();
  Ruin& ruin = lead.annealer.ruin();
  solution.load(part_, lead.current);
  ruin.clear();
  for (int vehicle : part_.vehicles) ruin.remove_overload(vehicle);
  RecreateOptions how;
  how.options.scan_all_on_failure = true;
  if (!ruin.evaluate() || !lead.annealer.recreate().run(ruin.pool(), how)) return solution.undo();
  solution.commit();
  solution.store(lead.best);
  keep(lead.best);
}

bool PartSearch::suits_regions() const {
  const int threads = count(workers_);
  if (threads == 1 || model_.couples_times() || count(part_.tasks) < threads * kRegionTasks) return false;
  return std::ranges::count_if(part_.vehicles, [&](int vehicle) { return !space_.best[vehicle].empty(); }) >=
         threads * kRegionRoutes;
}

void PartSearch::run_regions(const Stage& stage, const StoppingCriterion& stopping) {
  Worker& lead = *workers_[0];
  const std::vector<Subproblem> regions =
      divide(model_, space_.neighbourhood, part_, lead.current, count(workers_), lead.annealer.random());
  in_parallel(count(workers_), [&](int thread) {
    if (!regions[thread].vehicles.empty())
      workers_[thread]->annealer.run(regions[thread], lead.current, lead.best, stage, stopping);
  });
  keep(lead.best);
  for (const std::unique_ptr<Worker>& worker : workers_.subspan(1)) copy_part(part_, lead.current, worker->current);
}

void PartSearch::run_chains(const Stage& stage, const StoppingCriterion& stopping, bool meeting) {
  in_parallel(count(workers_), [&](int thread) {
    Worker& worker = *workers_[thread];
    worker.annealer.run(part_, worker.current, worker.best, stage, stopping);
  });
  for (const std::unique_ptr<Worker>& worker : workers_) keep(worker->best);
  if (!meeting || count(workers_) == 1) return;
  const auto ahead = std::ranges::min_element(
      workers_, {}, [&](const auto& worker) { return score_of(model_, part_, worker->current); });
  for (const std::unique_ptr<Worker>& worker : workers_)
    if (worker != *ahead) copy_part(part_, (*ahead)->current, worker->current);
}

// A route counts as one overloaded trip, or as more if it is over by more than a mean demand.
double PartSearch::overloaded_share(const Routes& routes) const {
  double overloaded = 0;
  int trips = 0;
  for (int vehicle : part_.vehicles) {
    overloaded += std::ceil(routes[vehicle].overload);
    trips += routes[vehicle].trips();
  }
  return overloaded / std::max(1, trips);
}

bool PartSearch::is_overloaded(const Routes& routes) const {
  return std::ranges::any_of(part_.vehicles, [&](int vehicle) { return routes[vehicle].overload > 0; });
}

void PartSearch::keep(const Routes& routes) {
  if (is_overloaded(routes)) return;
  const Score score = score_of(model_, part_, routes);
  if (score >= score_) return;
  copy_part(part_, routes, space_.best);
  report(score);
}

void PartSearch::report(Score score) {
  // Before version 18, libc++ cannot add to an atomic double.
  std::atomic<double>& total = space_.control.cost;
  double seen = total;
  while (!total.compare_exchange_weak(seen, seen + (score.cost - score_.cost))) continue;
  space_.control.skipped += score.skipped - score_.skipped;
  score_ = score;
}

void PartSearch::finish(Worker& worker, const std::function<bool()>& out_of_time) {
  worker.annealer.reset(part_, space_.seed);
  Solution& solution = worker.annealer.solution();
  solution.load(part_, space_.best);
  // The first plan opens routes for optional tasks on trust, and a short search may have left one that does not pay.
  for (int vehicle : part_.vehicles) worker.annealer.recreate().clear_if_unprofitable(vehicle);
  solution.polish(part_.vehicles, true, out_of_time);
  solution.commit();
  if (count(part_.tasks) <= kMostTasksForRetimings && couples_times(model_, part_))
    try_retimings(solution, worker.annealer.random(), out_of_time);
  merge_revisits(model_, solution, out_of_time);
  solution.store(space_.best);
  report(score_of(model_, part_, space_.best));
}

}  // namespace tourwright
