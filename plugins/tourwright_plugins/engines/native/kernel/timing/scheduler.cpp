#include "timing/scheduler.h"

namespace tourwright {
namespace {

// The first beam is enough for nearly all routes. The second is for when ties between stops broke all of its drafts.
constexpr Beam kQuickBeam{3, false}, kSecondBeam{8, true};
constexpr int kQuickTries = 3, kSecondTries = 8;
// Wide enough to hold every choice of a route with a few stops.
constexpr Beam kThoroughBeam{32, false}, kWholeBeam{200, true};
// A whole beam costs its width squared for each stop, so long routes get a narrower one.
constexpr int kWholeBeamLabels = 2000;
constexpr double kSameCost = 1e-9;

}  // namespace

bool Scheduler::schedule(const Route& route, const TimeRules& rules, Effort effort, bool improve, Schedule& best,
                         const std::function<bool()>& out_of_time) {
  route_ = &route, rules_ = &rules, best_ = &best, out_of_time_ = &out_of_time;
  thorough_ = effort == Effort::kThorough;
  best_cost_ = improve ? price(model_, route, rules, best) : kInfinity;
  const Vehicle& vehicle = model_.vehicles[route.vehicle];
  const bool tied = !rules.gaps.empty() || !vehicle.frequencies.empty() || vehicle.span.most < model_.horizon;
  if (!rules.gaps.empty() && !improve) {
    timetable_.clear();
    timetable_.add_outline(route, rules);
    if (!timetable_.has_times()) return false;
  }
  if (thorough_) {
    try_drafts(kThoroughBeam, kThoroughBeam.width);
    const int width = std::clamp(kWholeBeamLabels / route.size(), kSecondBeam.width, kWholeBeam.width);
    const bool unsure = best_cost_ == kInfinity || best_cost_ > drafts_bound_ + kSameCost * (1 + best_cost_);
    if ((tied || !vehicle.span.is_linear()) && drafts_.dropped_any() && unsure) try_drafts({width, true}, width);
  } else {
    try_drafts(kQuickBeam, kQuickTries);
    if (best_cost_ == kInfinity && (drafts_bound_ < kInfinity ? drafts_.dropped_any() : drafts_.overflowed() && tied))
      try_drafts(kSecondBeam, kSecondTries);
  }
  return best_cost_ < kInfinity;
}

void Scheduler::try_drafts(Beam beam, int tries) {
  const int drafts = drafts_.make(*route_, *rules_, beam);
  drafts_bound_ = drafts > 0 ? drafts_.bound(0) : kInfinity;
  for (int draft = 0; draft < std::min(drafts, tries); ++draft) {
    if (best_cost_ < kInfinity) {
      // A thorough search also looks at drafts that tie, for their earlier times.
      const Cost margin = kSameCost * (1 + best_cost_);
      if (drafts_.bound(draft) > best_cost_ + (thorough_ ? margin : -margin) || (thorough_ && (*out_of_time_)()))
        return;
    }
    drafts_.write(draft, draft_, driven_);
    try_draft();
  }
}

void Scheduler::try_draft() {
  const Vehicle& vehicle = model_.vehicles[route_->vehicle];
  const bool kept = keeps_ties(vehicle, *rules_, draft_);
  if (kept && !thorough_) return offer(draft_);
  const bool mended = try_timetable(nullptr);
  if (vehicle.frequencies.empty() || (mended && !thorough_)) return;
  // A frequency may still be kept by turning waiting into pause, after as much travel as fits or before any.
  if (try_timetable(&driven_) && !thorough_) return;
  if (thorough_) try_other_splits();
  std::ranges::fill(driven_, 0);
  if (try_timetable(&driven_) && thorough_) try_other_splits();
}

// While stretching a pause pays, so may moving it along its leg. The cost is convex in how much travel comes before it.
void Scheduler::try_other_splits() {
  if (tried_cost_ == kInfinity || tried_cost_ <= drafts_bound_ + kSameCost * (1 + tried_cost_) || !stretched_) return;
  for (int index = 0; index < count(driven_) && !(*out_of_time_)(); ++index) {
    const int after = draft_.pauses[index].after;
    if (after == kNone) continue;
    const Time travel = route_->links[after].leg.seconds;
    Cost least = tried_cost_;
    const auto improves = [&](Time step) {
      const Time before = std::exchange(driven_[index], std::clamp<Time>(driven_[index] + step, 0, travel));
      if (driven_[index] != before && try_timetable(&driven_) && tried_cost_ < least) return least = tried_cost_, true;
      return driven_[index] = before, false;
    };
    for (Time step = travel; step > 0;)
      if (!improves(step) && !improves(-step)) step /= 2;
    tried_cost_ = least;
  }
}

bool Scheduler::try_timetable(const std::vector<Time>* driven) {
  timetable_.clear();
  timetable_.add_route(*route_, *rules_, draft_, driven);
  timetable_.add_makespan(rules_->others, rules_->makespan_rate);
  tried_cost_ = kInfinity;
  if (!timetable_.settle()) return false;
  if (thorough_) timetable_.descend(*out_of_time_);
  mended_ = draft_;
  timetable_.read(0, mended_);
  stretched_ = !std::ranges::equal(mended_.pauses, draft_.pauses, {}, &TakenPause::length, &TakenPause::length);
  offer(mended_);
  return true;
}

// Of schedules that cost the same, the one with the shortest pauses and then the earliest stops wins.
void Scheduler::offer(Schedule& schedule) {
  const auto rank = [](const Schedule& ranked) {
    std::pair<Time, Time> sums;
    for (const TakenPause& pause : ranked.pauses) sums.first += pause.length;
    for (Time time : ranked.times) sums.second += time;
    return sums;
  };
  const Cost cost = tried_cost_ = price(model_, *route_, *rules_, schedule), margin = kSameCost * (1 + cost);
  if (cost > best_cost_ + margin || (cost > best_cost_ - margin && rank(schedule) >= rank(*best_))) return;
  best_cost_ = cost;
  std::swap(*best_, schedule);
}

}  // namespace tourwright
