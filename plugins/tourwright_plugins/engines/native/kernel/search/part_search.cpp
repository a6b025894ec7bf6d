#include "search/part_search.h"

#include "search/joint_times.h"
#include "search/parallel.h"
#include "search/regions.h"
#include "search/tuning.h"

namespace tourwright {
namespace {

// Up to this many tasks, every round is exact, so that the search ends at the optimum.
constexpr int kTinyTasks = 8;
// The first and last temperatures, in legs to a close neighbour. Windows make the landscape rougher.
TUNE(kHot, 0.7);
TUNE(kHotWithWindows, 2.0);
TUNE(kOverloaded, 0.2);
TUNE(kOverloadedUntil, 0.7);
TUNE(kFirstPrice, 3);
TUNE(kCooling, 30);
// A tiny part is searched hot enough to cross any hill, in shares of its whole cost.
constexpr double kTinyHeat = 0.1, kLeastHeat = 0.02;
// Mandatory tasks that are still out by this progress are taken to be one too many, and cost decides which.
TUNE(kPressingUntil, 0.5);
// Threads meet this often: to draw new regions, or to go on from the best of their plans.
TUNE(kStageSeconds, 0.02);
TUNE(kStageRounds, 500);
constexpr int kLeastStages = 10, kMostStages = 5000;
TUNE(kChainMeetings, 20);
// A region needs this much to be worth a thread. Below it, each thread searches the whole part.
TUNE(kRegionTasks, 100);
TUNE(kRegionRoutes, 4);

void copy_part(const Scope& part, const Routes& from, Routes& to) {
  for (int vehicle : part.vehicles) to[vehicle] = from[vehicle];
}

}  // namespace

PartSearch::PartSearch(Workspace& space, const Scope& part, std::span<const std::unique_ptr<Worker>> workers)
    : space_(space), model_(space.model), part_(part), workers_(workers) {}

// A part's plan must not depend on which worker took it, or on what that worker did before.
void PartSearch::reseed(std::uint64_t salt) {
  Random seeds(space_.seed * 0x100000001b3 + part_.vehicles[0] * 2 + salt);
  for (const std::unique_ptr<Worker>& worker : workers_) {
    worker->annealer.random() = Random(seeds.next());
    worker->annealer.rounds = 0;
    worker->annealer.overload_price = kFirstPrice * cost_per_visit_;
    worker->annealer.tiny = count(part_.tasks) <= kTinyTasks;
  }
}

void PartSearch::start(const Pace& pace) {
  reseed(0);
  scale_ = space_.atlas.survey(part_, count(part_.tasks) > kRegionTasks ? count(workers_) : 1);
  space_.atlas.sort_by_closeness(part_.tasks);
  FirstPlan(model_, space_.atlas, workers_[0]->annealer, part_, space_.given, space_.best).build(pace);
  score_ = score_of(model_, part_, space_.best);

  Cost variable = 0, whole = 0;
  int visits = 1;
  for (int vehicle : part_.vehicles) {
    const Route& route = space_.best[vehicle];
    if (route.empty()) continue;
    whole += route.cost, variable += route.cost - model_.vehicles[vehicle].fixed_cost, visits += route.visits();
  }
  cost_per_visit_ = whole / visits;
  // Where travel is nearly free, other costs set the scale.
  scale_ = std::max({scale_, kLeastHeat * variable / visits, count(part_.tasks) <= kTinyTasks ? kTinyHeat * whole : 0, 1e-12});
}

void PartSearch::improve(const Pace& pace, std::span<const std::unique_ptr<Worker>> workers) {
  if (part_.tasks.empty()) return;
  workers_ = workers;
  reseed(1);
  for (const std::unique_ptr<Worker>& worker : workers_) copy_part(part_, space_.best, worker->current);
  anneal(pace, 0, 1, model_.clocked ? kHotWithWindows : kHot);
}

void PartSearch::anneal(const Pace& pace, double from, double to, double heat) {
  const double wished = std::min((pace.target - pace.began) / kStageSeconds, pace.most_rounds / kStageRounds);
  const int stages = static_cast<int>(std::clamp<double>(wished * (to - from), kLeastStages, kMostStages));
  const auto temperature = [&](int stage) { return scale_ * heat * std::pow(kCooling, -double(stage) / stages); };
  bool pressing = true;
  for (int index = 0; index < stages && !pace.is_over(); ++index) {
    Stage stage{from + (to - from) * index / stages, from + (to - from) * (index + 1) / stages, temperature(index),
                      temperature(index + 1), index < kPressingUntil * stages, {}};
    if (model_.may_overload && score_.skipped == 0 && !workers_[0]->annealer.tiny && kOverloaded >= 0)
      stage.overloaded = kOverloaded * std::max(0.0, 1 - index / (kOverloadedUntil * stages));
    if (pace.progress(workers_[0]->annealer.rounds) >= stage.to) continue;
    if (std::exchange(pressing, stage.pressing) && !stage.pressing && score_.skipped > 0)
      for (const std::unique_ptr<Worker>& worker : workers_) copy_part(part_, space_.best, worker->current);
    const bool meeting = index * int(kChainMeetings) / stages != (index + 1) * int(kChainMeetings) / stages;
    suits_regions() ? run_regions(stage, pace) : run_chains(stage, pace, meeting);
  }
}

bool PartSearch::suits_regions() const {
  const int threads = count(workers_);
  if (threads == 1 || model_.couples_times() || count(part_.tasks) < threads * kRegionTasks) return false;
  return std::ranges::count_if(part_.vehicles, [&](int vehicle) { return !space_.best[vehicle].empty(); }) >= threads * kRegionRoutes;
}

void PartSearch::run_regions(const Stage& stage, const Pace& pace) {
  Worker& lead = *workers_[0];
  const std::vector<Scope> regions = divide(model_, space_.atlas, part_, lead.current, count(workers_), lead.annealer.random());
  in_parallel(count(workers_), [&](int thread) {
    if (!regions[thread].vehicles.empty()) workers_[thread]->annealer.run(regions[thread], lead.current, lead.best, stage, pace);
  });
  keep(lead.best);
}

void PartSearch::run_chains(const Stage& stage, const Pace& pace, bool meeting) {
  in_parallel(count(workers_), [&](int thread) {
    Worker& worker = *workers_[thread];
    worker.annealer.run(part_, worker.current, worker.best, stage, pace);
  });
  for (const std::unique_ptr<Worker>& worker : workers_) keep(worker->best);
  if (!meeting || count(workers_) == 1) return;
  const auto ahead = std::ranges::min_element(workers_, {}, [&](const auto& worker) { return score_of(model_, part_, worker->current); });
  for (const std::unique_ptr<Worker>& worker : workers_)
    if (worker != *ahead) copy_part(part_, (*ahead)->current, worker->current);
}

void PartSearch::keep(const Routes& routes) {
  if (std::ranges::any_of(part_.vehicles, [&](int vehicle) { return routes[vehicle].overload > 0; })) return;
  const Score score = score_of(model_, part_, routes);
  if (score >= score_) return;
  copy_part(part_, routes, space_.best);
  space_.control.cost += score.cost - score_.cost;
  space_.control.skipped += score.skipped - score_.skipped;
  score_ = score;
}

void PartSearch::finish(Worker& worker, const std::function<bool()>& out_of_time) {
  Solution& solution = worker.annealer.solution();
  solution.load(part_, space_.best);
  solution.polish(part_.vehicles, true, out_of_time);
  solution.commit();
  solution.store(space_.best);
}

}  // namespace tourwright
