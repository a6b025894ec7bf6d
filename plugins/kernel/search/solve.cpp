#include "search/solve.h"

#include "search/part_search.h"
#include "solution/parallel.h"

namespace tourwright {
namespace {

// The default mode's work is the lesser of two lines in the count of tasks, in about nanoseconds. The steep one lets
// small requests end soon. The flat one starts high, since fewer routes need more rounds for each task.
constexpr double kSmallWorkPerTask = 15e6, kLargeWorkPerTask = 2.8e6, kLargeWork = 0.75e9;
// A handful of tasks get as much as ten, since with many rules their rounds are no quicker.
constexpr double kLeastWork = 10 * kSmallWorkPerTask;
// It also ends after this many rounds for each task, by when nothing improves any more.
constexpr double kMostRoundsPerTask = 1500;
// The tasks that a first plan leaves out add at most this share to the count, so an overbooked request ends early,
// once it has had enough rounds.
constexpr double kMostUnservedShare = 0.25, kLeastUnserved = 10, kEnoughRoundsPerTask = 150;
// The clock starts to pace it after this share of the time, so that it changes nothing unless the time is too short.
constexpr double kUnpacedShare = 0.15;
// When rounds are given, a small part beside large ones still gets this many.
constexpr double kLeastRounds = 400;
// Kept back for the final times: a share of the time, but no more than they can use for each visit.
constexpr double kFinishShare = 0.03, kFinishSecondsPerTask = 1e-4;
// Final times are worth this much delay when the time is spent.
constexpr double kFinishGraceSeconds = 0.05;

using Workers = std::span<const std::unique_ptr<Worker>>;

// A part's stretch of the search's time, from 0 to 1.
struct Share {
  double from, to;
};

double work_for(double tasks) {
  return std::clamp(kSmallWorkPerTask * tasks, kLeastWork, kLargeWork + kLargeWorkPerTask * tasks);
}

// For a part with some of all the tasks, where `abreast` parts are searched at once.
double share_of_work(double tasks, double all_tasks, int abreast) {
  return std::min(work_for(tasks), abreast * work_for(all_tasks) * tasks / all_tasks);
}

class Solver {
 public:
  Solver(const Model& model, const std::vector<PlannedRoute>& first_plan, const Budget& budget, Control& control)
      : budget_(budget),
        parts_(independent_parts(model)),
        space_{model,
               std::vector<PlannedRoute>(model.vehicles.size()),
               Neighbourhood(model),
               Routes(model.vehicles.size()),
               control,
               budget.seed} {
    for (const PlannedRoute& given : first_plan) space_.given[given.vehicle] = given;
    for (int thread = 0; thread < budget.threads; ++thread) workers_.push_back(std::make_unique<Worker>(space_));
    for (const Subproblem& part : parts_) {
      searches_.emplace_back(space_, part, workers_);
      tasks_ += count(part.tasks);
    }
    deadline_ = budget.deadline -
                std::min(kFinishShare * std::max(0.0, budget.deadline - seconds_now()), kFinishSecondsPerTask * tasks_);
  }

  const Routes& run() {
    start();
    improve();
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
    for (const Subproblem& part : parts_)
      for (int task : part.tasks)
        score = score - Score{space_.model.tasks[task].mandatory, space_.model.tasks[task].penalty};
    for (PartSearch& search : searches_) {
      search.start({.control = &space_.control,
                    .deadline = budget_.deadline,
                    .most_rounds = budget_.rounds,
                    .grace = budget_.grace});
      score = score + search.score();
    }
    space_.control.cost = score.cost;
    space_.control.skipped = score.skipped;
  }

  // A part that is larger than one thread's share gets all threads. The others get one each, side by side.
  void improve() {
    began_ = seconds_now();
    for (int part = 0; part < count(parts_); ++part) weight_ += weight_of(part);
    int next = 0;
    int left = tasks_;
    for (; next < count(parts_) && size_of(next) * budget_.threads > left; ++next) {
      const Share share{1 - double(left) / tasks_, 1 - double(left - size_of(next)) / tasks_};
      searches_[next].improve(stopping_for(next, share, 1), workers_);
      left -= size_of(next);
    }

    std::vector<std::vector<int>> lanes(budget_.threads);
    std::vector<int> loads(budget_.threads);
    for (; next < count(parts_) && size_of(next) > 0; ++next) {
      const auto lane = std::ranges::min_element(loads) - loads.begin();
      lanes[lane].push_back(next);
      loads[lane] += size_of(next);
    }
    in_parallel(budget_.threads, [&](int thread) {
      Share share{0, 1 - double(left) / std::max(1, tasks_)};
      for (int part : lanes[thread]) {
        share = {share.to, share.to + double(left) / tasks_ * size_of(part) / loads[thread]};
        searches_[part].improve(stopping_for(part, share, budget_.threads), Workers(workers_).subspan(thread, 1));
      }
    });
  }

  int size_of(int part) const { return count(parts_[part].tasks); }

  // The count of tasks that a part's work is reckoned by.
  double weight_of(int part) const {
    const double served = searches_[part].served_at_first();
    return std::min<double>(size_of(part), served + std::max(kLeastUnserved, kMostUnservedShare * served));
  }

  StoppingCriterion stopping_for(int part, Share share, int abreast) const {
    StoppingCriterion stopping{.control = &space_.control, .deadline = deadline_};
    if (budget_.rounds < kInfinity) {
      const double by_size = budget_.rounds * size_of(part) / tasks_;
      stopping.most_rounds = std::max({1.0, by_size, std::min(budget_.rounds, kLeastRounds)});
      return stopping;
    }
    const double unpaced = budget_.thorough ? 0 : kUnpacedShare;
    const auto moment = [&](double done) { return began_ + (deadline_ - began_) * (unpaced + (1 - unpaced) * done); };
    stopping.deadline = std::min(deadline_, moment(share.to));
    stopping.paced_from = std::max(seconds_now(), moment(share.from));
    if (budget_.thorough) return stopping;
    const double weight = weight_of(part);
    stopping.most_work = share_of_work(size_of(part), tasks_, abreast);
    stopping.enough_work = share_of_work(weight, weight_, abreast);
    stopping.enough_rounds = kEnoughRoundsPerTask * weight;
    stopping.most_rounds = kMostRoundsPerTask * weight;
    stopping.is_extensible = true;
    return stopping;
  }

  const Budget& budget_;
  std::vector<Subproblem> parts_;
  Workspace space_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<PartSearch> searches_;
  int tasks_ = 0;
  double weight_ = 0;
  double began_ = 0, deadline_ = 0;  // Of the search, after the first plans and before the final times.
};

}  // namespace

std::vector<PlannedRoute> solve(const Model& model, const std::vector<PlannedRoute>& first_plan, const Budget& budget,
                                Control& control) {
  std::vector<PlannedRoute> plan;
  Solver solver(model, first_plan, budget, control);
  for (const Route& route : solver.run()) {
    if (route.vehicle == kNone || !route.is_driven(model)) continue;
    PlannedRoute& planned = plan.emplace_back(PlannedRoute{route.vehicle, {}, route.schedule.times, {}});
    for (const RouteNode& node : route.nodes) planned.stops.push_back(node.stop);
    for (const TakenPause& pause : route.schedule.pauses) planned.pauses.emplace_back(pause.start, pause.length);
  }
  return plan;
}

}  // namespace tourwright
