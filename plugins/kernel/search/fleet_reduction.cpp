#include "search/fleet_reduction.h"

namespace tourwright {
namespace {

// Trials begin and end within this progress. The rest of the search settles the plan that they leave.
constexpr double kFirstBegin = 0.03, kLastBegin = 0.5, kLastEnd = 0.7;
// Taking over a route's visits adds at least about this share of its running cost to the other routes.
constexpr double kAddedRunningShare = 0.06;
// A trial is lost once it has gone for a while without cutting its shortfall to this share.
constexpr double kShortfallLeft = 0.7;
// That while is a share of the search: so many times its stake, up to a most. None begins whose while is far shorter
// than a stage, or once lost trials have wasted so many times its stake.
constexpr double kPatience = 3, kMostPatience = 0.08, kMostWasted = 6;
// The first cut is the easy one, so it gets only this share of the while.
constexpr double kFirstPatience = 0.25;
// After a loss the search goes on for this long before the next trial. There is none after a loss that left out more
// than both a few tasks and a share of those taken out.
constexpr double kRest = 0.04;
constexpr int kFewLeftOut = 3;
constexpr double kHopelessShare = 0.5;

}  // namespace

bool FleetReduction::try_to_begin(Annealer& annealer, Routes& routes, double progress) {
  if (trial_ || progress < std::max(rests_until_, kFirstBegin) || progress >= kLastBegin) return false;
  rests_until_ = progress + kRest;
  const int vehicle = choose_route(routes, annealer.random());
  if (vehicle == kNone || !others_have_room(vehicle, routes)) return false;
  const double stake = stake_of(vehicle, routes);
  const double patience = std::min(kMostPatience, kPatience * stake);
  if (2 * patience < stage_length_ || wasted_ >= kMostWasted * stake) return false;

  Solution& solution = annealer.solution();
  solution.load(part_, routes);
  if (!take_out(vehicle, annealer)) return false;
  Routes before = routes;
  solution.store(routes);
  const Score to_beat = score_of(model_, part_, before);
  const Score score = score_of(model_, part_, routes);
  trial_ = Trial{.before = std::move(before),
                 .to_beat = to_beat,
                 .best = score,
                 .shortfall = score - to_beat,
                 .taken_out = count(annealer.ruin().pool()),
                 .began = progress,
                 .patience = patience,
                 .gives_up_at = progress + kFirstPatience * patience};
  part_.max_active = count(solution.used());
  return true;
}

// The one with the highest fixed cost for each visit, or kNone. After a loss, chance has a say too.
int FleetReduction::choose_route(const Routes& routes, Random& random) const {
  std::pair<Cost, int> dearest{0, kNone};
  for (int vehicle : part_.vehicles) {
    const Vehicle& rules = model_.vehicles[vehicle];
    if (routes[vehicle].empty() || !rules.prefix.empty() || rules.fixed_cost == 0) continue;
    const double luck = wasted_ > 0 ? 1 + random.unit() : 1;
    dearest = std::max(dearest, {luck * rules.fixed_cost / routes[vehicle].visits(), vehicle});
  }
  return dearest.second;
}

// For the loads that are aboard all at once. Where those decide the fleet, priced overloads find it sooner.
bool FleetReduction::others_have_room(int vehicle, const Routes& routes) const {
  const std::vector<Capacity>& capacities = model_.vehicles[vehicle].capacities;
  for (int index = 0; index < count(capacities); ++index) {
    if (!capacities[index].by_total) continue;
    double room = 0;
    for (int other : part_.vehicles) {
      if (other == vehicle || routes[other].empty()) continue;
      const std::vector<Capacity>& theirs = model_.vehicles[other].capacities;
      const auto same = std::ranges::find(theirs, capacities[index].resource, &Capacity::resource);
      room += same == theirs.end() ? kInfinity : same->most - routes[other].carried[same - theirs.begin()];
    }
    if (room < routes[vehicle].carried[index]) return false;
  }
  return true;
}

// What doing without a vehicle would save, as a share of the running costs, which are all that other rounds can lower.
double FleetReduction::stake_of(int vehicle, const Routes& routes) const {
  Cost running = 0;
  int used = 0;
  for (int other : part_.vehicles) {
    if (routes[other].empty()) continue;
    running += routes[other].cost - model_.vehicles[other].fixed_cost;
    ++used;
  }
  const Cost fixed = model_.vehicles[vehicle].fixed_cost;
  const Cost saving = fixed - kAddedRunningShare * (routes[vehicle].cost - fixed);
  if (used < 2 || saving <= 0) return 0;
  return saving < running ? saving / running : 1;
}

// What overloads other routes goes too, since a trial must prove that everything fits.
bool FleetReduction::take_out(int vehicle, Annealer& annealer) const {
  Solution& solution = annealer.solution();
  Ruin& ruin = annealer.ruin();
  ruin.clear();
  ruin.remove_route(vehicle);
  for (int other : part_.vehicles)
    if (other != vehicle) ruin.remove_overload(other);
  const auto takes_its_bundle = [&](int task) {
    const int bundle = model_.tasks[task].bundle;
    return bundle == kNone || solution.remove_bundle(model_.bundles[bundle]);
  };
  if (!ruin.evaluate() || !std::ranges::all_of(ruin.pool(), takes_its_bundle)) {
    solution.undo();
    return false;
  }
  solution.commit();
  return true;
}

void FleetReduction::judge(Routes& routes, double progress) {
  trial_->best = std::min(trial_->best, score_of(model_, part_, routes));
  const Verdict verdict = verdict_at(progress);
  if (verdict == Verdict::kOpen) return;
  rests_until_ = progress;
  if (verdict == Verdict::kLost) {
    const int left_out = trial_->best.skipped - trial_->to_beat.skipped;
    const bool is_hopeless = left_out > kFewLeftOut && left_out > kHopelessShare * trial_->taken_out;
    rests_until_ = is_hopeless ? kInfinity : progress + kRest;
    wasted_ += progress - trial_->began;
    copy_part(part_, trial_->before, routes);
  }
  part_.max_active = max_active_;
  trial_.reset();
}

FleetReduction::Verdict FleetReduction::verdict_at(double progress) {
  Trial& trial = *trial_;
  if (trial.best < trial.to_beat) return Verdict::kWon;
  if (progress >= kLastEnd) return Verdict::kLost;
  const Score shortfall = trial.best - trial.to_beat;
  const bool has_shrunk = trial.shortfall.skipped > 0 ? shortfall.skipped <= kShortfallLeft * trial.shortfall.skipped
                                                      : shortfall.cost < kShortfallLeft * trial.shortfall.cost;
  if (has_shrunk) {
    trial.shortfall = shortfall;
    trial.gives_up_at = progress + trial.patience;
  }
  return progress < trial.gives_up_at ? Verdict::kOpen : Verdict::kLost;
}

}  // namespace tourwright
