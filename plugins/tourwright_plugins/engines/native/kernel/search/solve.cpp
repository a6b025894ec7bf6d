#include "search/solve.h"

#include "search/parallel.h"
#include "search/part_search.h"

namespace tourwright {
namespace {

// A search that is not thorough takes this long for each task, or this many rounds if those are done sooner.
constexpr double kFastSecondsPerTask = 0.00155, kFastRoundsPerTask = 300;
// However slow the machine, it does enough rounds for a small part to reach a good plan.
constexpr double kLeastFastRounds = 400;
// Kept back for the final times: a share of the time, but no more than they can use for each visit.
constexpr double kFinishShare = 0.03, kFinishSecondsPerTask = 1e-4;
// Final times are worth this much delay when the time is spent.
constexpr double kFinishGraceSeconds = 0.05;

using Workers = std::span<const std::unique_ptr<Worker>>;

class Solver {
 public:
  Solver(const Model& model, const std::vector<Itinerary>& first_plan, const Budget& budget, Control& control)
      : budget_(budget),
        parts_(independent_parts(model)),
        space_{model,        std::vector<Itinerary>(model.vehicles.size()),
               Atlas(model), Routes(model.vehicles.size()),
               control,      budget.seed} {
    for (const Itinerary& given : first_plan) space_.given[given.vehicle] = given;
    for (int thread = 0; thread < budget.threads; ++thread) workers_.push_back(std::make_unique<Worker>(space_));
    for (const Scope& part : parts_) searches_.emplace_back(space_, part, workers_), tasks_ += count(part.tasks);
    deadline_ = budget.deadline -
                std::min(kFinishShare * std::max(0.0, budget.deadline - seconds_now()), kFinishSecondsPerTask * tasks_);
  }

  const Routes& run() {
    const double began = seconds_now();
    start();
    improve(began);
    const double last_call =
        std::max(space_.control.stopped ? 0 : budget_.deadline, seconds_now() + kFinishGraceSeconds);
    for (PartSearch& search : searches_) search.finish(*workers_[0], [&] { return seconds_now() > last_call; });
    return space_.best;
  }

 private:
  void start() {
    // Tasks that are in no part stay out.
    Score score;
    for (const Task& task : space_.model.tasks) score = score + Score{task.mandatory, task.penalty};
    for (const Scope& part : parts_)
      for (int task : part.tasks)
        score = score - Score{space_.model.tasks[task].mandatory, space_.model.tasks[task].penalty};
    for (PartSearch& search : searches_) {
      search.start({.control = &space_.control, .deadline = budget_.deadline});
      score = score + search.score();
    }
    space_.control.cost = score.cost, space_.control.skipped = score.skipped;
  }

  // A part that is larger than one thread's share gets all threads. The others get one each, side by side.
  void improve(double began) {
    const double target = budget_.thorough ? deadline_ : std::min(deadline_, began + kFastSecondsPerTask * tasks_);
    int next = 0, left = tasks_;
    for (; next < count(parts_) && count(parts_[next].tasks) * budget_.threads > left;
         left -= count(parts_[next++].tasks))
      searches_[next].improve(pace_of(parts_[next], double(count(parts_[next].tasks)) / left, target), workers_);

    std::vector<std::vector<int>> lanes(budget_.threads);
    std::vector<int> loads(budget_.threads);
    for (; next < count(parts_) && !parts_[next].tasks.empty(); ++next) {
      const auto lane = std::ranges::min_element(loads) - loads.begin();
      lanes[lane].push_back(next);
      loads[lane] += count(parts_[next].tasks);
    }
    in_parallel(budget_.threads, [&](int thread) {
      for (int part : lanes[thread]) {
        const int size = count(parts_[part].tasks);
        searches_[part].improve(pace_of(parts_[part], double(size) / loads[thread], target),
                                Workers(workers_).subspan(thread, 1));
        loads[thread] -= size;
      }
    });
  }

  // `share` is the part's share of the time that is left.
  Pace pace_of(const Scope& part, double share, double target) const {
    Pace pace{.control = &space_.control, .began = seconds_now(), .deadline = deadline_};
    const double size = count(part.tasks);
    if (budget_.rounds < kInfinity) {
      pace.most_rounds = std::max({1.0, budget_.rounds * size / tasks_, std::min(budget_.rounds, kLeastFastRounds)});
      return pace;
    }
    pace.deadline = pace.began + share * (deadline_ - pace.began);
    pace.target = pace.began + share * std::max(0.0, target - pace.began);
    if (budget_.thorough) return pace;
    pace.least_rounds = std::min(kLeastFastRounds, kFastRoundsPerTask * size / 4);
    pace.most_rounds = kFastRoundsPerTask * size;
    return pace;
  }

  const Budget& budget_;
  std::vector<Scope> parts_;
  Workspace space_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<PartSearch> searches_;
  int tasks_ = 0;
  double deadline_ = 0;  // Of the search, before the final times.
};

}  // namespace

std::vector<Itinerary> solve(const Model& model, const std::vector<Itinerary>& first_plan, const Budget& budget,
                             Control& control) {
  std::vector<Itinerary> plan;
  Solver solver(model, first_plan, budget, control);
  for (const Route& route : solver.run()) {
    if (route.vehicle == kNone || !route.is_driven(model)) continue;
    Itinerary& itinerary = plan.emplace_back(Itinerary{route.vehicle, {}, route.schedule.times, {}});
    for (const Link& link : route.links) itinerary.stops.push_back(link.stop);
    for (const TakenPause& pause : route.schedule.pauses) itinerary.pauses.emplace_back(pause.start, pause.length);
  }
  return plan;
}

}  // namespace tourwright
