#include "annealing/annealer.h"

#include "insertion/audit.h"

namespace tourwright {
namespace {

// Up to this many tasks, every round is exact, so that the search ends at the optimum.
constexpr int kTinyTasks = 8;
// The chance of overlooking a placement. A tiny part has so few that it needs more, up to this, to reach them all.
constexpr double kBlink = 0.01, kTinyBlink = 0.3;

// Each of the following is a share of the rounds.
// Scanning all routes finds those that pass by with no stop nearby, at several times the work.
// Without windows or pairs, capacity rules out most of them at once.
constexpr double kEverywhereChance = 0.1, kRuggedEverywhereChance = 0.02;
// A stop at a hub may go anywhere. That matters most where trips are short, so this is divided by their length squared.
constexpr double kIgnoreTripsChance = 2;
// While mandatory tasks are out: starting from one of them, and trying every route for it.
constexpr double kAbsentSeedChance = 0.15, kRuggedAbsentSeedChance = 0.5, kScanAllOnFailureChance = 0.1;
// Optional tasks go in at a loss: half the time at up to `kPenaltyFactor` times their penalty, and otherwise at any
// cost.
constexpr double kInsertAtLossChance = 0.15, kPenaltyFactor = 3;
// Of those that start from one: ruining a vehicle that it is allowed on too; and of these, clearing that vehicle.
constexpr double kMakeRoomChance = 0.3, kClearChance = 0.3;
// Visits on other routes may be pushed later, or be retimed either way, or a provider follows its dependent. Such
// rounds are dearer, and fail more often.
constexpr double kPushChance = 0.1, kWaiveChance = 0.03, kTinyWaiveChance = 0.25, kProviderFollowsChance = 0.3;
// Of those that start from a missed task with lags: its whole chain is taken out.
constexpr double kChainChance = 0.5;
// Of those that start from a task of a bundle that may be better left out: it is.
constexpr double kLeaveBundleChance = 0.2;
// Whole routes are changed. Only swaps of tails and of vehicles are worth more than a few rounds in a hundred.
constexpr double kEmptyChance = 0.01, kOpenChance = 0.01, kDivideChance = 0.01, kSwapChance = 0.12, kTailChance = 0.1;
constexpr double kTypeChangeChance = 0.1, kTripChance = 0.05;
// The best swap of tails near the cuts is looked for. It is made if it adds less than a share of what the ruin freed.
// With neither windows nor hubs, rounds are so quick that looking does not pay.
constexpr double kBestTailsChance = 0.6, kBestTailsChanceWithoutWindows = 0.4, kFreedShareForTails = 0.3;
// Retiming all routes at once takes about a round for each task, so its chance is divided by their count.
constexpr double kRetimeFleetChance = 0.1;
constexpr int kMostRetimedTasks = 500;
// A tiny part can afford the slow ways far more often.
constexpr double kTinyRetimeFleetChance = 0.15, kTinyPolishChance = 0.15, kThoroughTimingChance = 0.3,
                 kTinyRouteMoves = 4;
// It uses them less once its mean round takes more work than this.
constexpr double kSlowRoundWork = 1e5;

// A task that is hard to place may push out this many more easy ones, while the plan is no further behind the best.
constexpr int kSpareSkips = 1;
// So many of the tasks that are out are looked through for a mandatory one.
constexpr int kAbsentSearched = 100;
// After failing this often it is stuck, and may push out more.
constexpr int kStuckAbsences = 150, kStuckSpareSkips = 4;
// With few rounds for each task, smaller rounds and more of them gain more. Some must stay large to move routes.
constexpr double kSmallRuin = 0.5, kFullRuinChance = 0.15;
// Emptying a longer route takes many rounds' time and seldom works, so it is tried less often in proportion.
constexpr int kLongestEmptied = 30;
// Sums of the same legs in another order differ by up to this share.
constexpr double kRounding = 1e-12;
// Reading the clock costs a few percent of a quick round.
constexpr int kRoundsPerLook = 8;

// Gives one draw to several chances in turn, so that at most one of them wins.
class Lottery {
 public:
  explicit Lottery(double draw) : draw_(draw) {}

  bool wins(double chance) {
    const bool has_won = draw_ >= 0 && draw_ < chance;
    draw_ -= chance;
    return has_won;
  }

 private:
  double draw_;
};

}  // namespace

Annealer::Annealer(const Model& model, const Neighbourhood& neighbourhood, std::uint64_t seed)
    : model_(model),
      neighbourhood_(neighbourhood),
      random_(seed),
      solution_(model),
      ruin_(model, neighbourhood, solution_, random_),
      recreate_(model, neighbourhood, solution_, random_),
      route_moves_(model, solution_, ruin_.pool()),
      tail_finder_(model, solution_),
      has_optional_(!std::ranges::all_of(model.tasks, &Task::mandatory)),
      absences_(model.tasks.size()),
      is_unsaved_(model.vehicles.size()) {}

void Annealer::reset(const Subproblem& part, std::uint64_t seed) {
  random_ = Random(seed);
  done = {};
  tiny = count(part.tasks) <= kTinyTasks;
  solution_.evaluator().usual_effort = tiny ? Effort::kQuick : Effort::kRough;
}

void Annealer::run(const Subproblem& subproblem, Routes& current, Routes& best, const Stage& stage,
                   const StoppingCriterion& stopping) {
  solution_.load(subproblem, current);
  solution_.evaluator().overload_price = stage.overload_price;
  if (model_.hubs > 0 && !tiny) spread_trips();
  solution_.store(best);
  cursor_ = random_.below(count(subproblem.tasks));
  Score score = score_of(model_, subproblem, best);
  Score record = score;
  if (solution_.overloaded_routes() > 0) record.skipped = count(subproblem.tasks) + 1;
  [[maybe_unused]] Cost largest = score.cost;
  for (double progress; !subproblem.tasks.empty() && (progress = stopping.progress(done)) < stage.to;) {
    const double along = std::max(0.0, (progress - stage.from) / (stage.to - stage.from));
    const Cost temperature = stage.hot * std::pow(stage.cold / stage.hot, along);
    const std::int64_t work_before = work_done;
    for (int round = 0; round < kRoundsPerLook; ++round) {
      const Cost threshold = -temperature * std::log(1 - random_.unit());
      const bool holds = try_round(threshold, stage, score.skipped);
      const Score change = holds ? solution_.change() : Score{};
      if (!holds ||
          !accepts(change, threshold, stage.minimise_unassigned && score.skipped > 0 ? stage.exchange_worth : 0)) {
        solution_.undo();
        continue;
      }
      for (int vehicle : solution_.touched())
        if (!std::exchange(is_unsaved_[vehicle], true)) unsaved_.push_back(vehicle);
      solution_.commit();
      score = score + change;
      TOURWRIGHT_AUDIT(survives_audit(model_, solution_, score, largest = std::max(largest, score.cost)));
      if (score >= record || solution_.overloaded_routes() > 0) continue;
      record = score;
      save_best(best);
    }
    done.rounds += kRoundsPerLook;
    done.work += work_done - work_before;
  }
  for (int vehicle : unsaved_) is_unsaved_[vehicle] = false;
  unsaved_.clear();
  solution_.store(current);
  solution_.evaluator().overload_price = kInfinity;
}

// Moving a trip to another vehicle often changes no cost, so trips drift together into long routes. Those are slow to
// change and have little time to spare, so empty vehicles with no fixed cost take over their later trips.
void Annealer::spread_trips() {
  const std::vector<int> used = solution_.used();
  for (int vehicle : used) {
    const Route& route = solution_.route(vehicle);
    const Vehicle& rules = model_.vehicles[vehicle];
    const std::vector<int>& idle = solution_.idle(rules.vehicle_type);
    if (rules.fixed_cost > 0 || route.trips() < 2 || idle.empty() || !solution_.may_open_route()) continue;
    const Call& call = route.calls[count(route.calls) / 2];
    ruin_.clear();
    const bool holds = route_moves_.swap_tails({vehicle, call.first - 1}, {idle.back(), 0}, Reach::kRoute);
    if (holds && ruin_.pool().empty() &&
        solution_.change().cost + solution_.overload_cost_change() <= kRounding * route.cost) {
      solution_.commit();
    } else {
      solution_.undo();
    }
  }
}

void Annealer::save_best(Routes& best) {
  for (int vehicle : unsaved_) {
    best[vehicle] = solution_.route(vehicle);
    is_unsaved_[vehicle] = false;
  }
  unsaved_.clear();
}

// While serving all comes first, a task that is often left out may take the place of one that seldom is.
bool Annealer::accepts(Score change, Cost threshold, Cost exchange_worth) const {
  if (change.skipped < 0) return true;
  double gone_out = 0;
  double come_in = 0;
  if (exchange_worth > 0)
    for (const auto [task, from] : solution_.moves()) {
      const bool is_out = solution_.vehicle_of(task) == Solution::kOut;
      if (is_out && from != Solution::kOut) gone_out += absences_[task];
      if (!is_out && from == Solution::kOut) come_in += absences_[task];
    }
  if (change.skipped > 0 && gone_out >= come_in) return false;
  if (gone_out != come_in) threshold += exchange_worth * (come_in - gone_out) / (come_in + gone_out);
  return change.cost + solution_.overload_cost_change() < threshold;
}

bool Annealer::is_missed(int task) const {
  return model_.tasks[task].mandatory && !neighbourhood_.sort_keys(task).infeasible_alone &&
         solution_.vehicle_of(task) == Solution::kOut;
}

int Annealer::choose_seed(int skipped) {
  if (skipped > 0 && random_.chance(model_.is_rugged() || tiny ? kRuggedAbsentSeedChance : kAbsentSeedChance)) {
    const std::vector<int>& out = solution_.out();
    for (int step = 0, first = random_.below(count(out)); step < std::min(count(out), kAbsentSearched); ++step)
      if (const int task = out[(first + step) % out.size()]; is_missed(task)) return task;
  }
  const std::vector<int>& tasks = solution_.subproblem().tasks;
  if (++cursor_ >= count(tasks)) cursor_ = 0;
  const int task = tasks[cursor_];
  if (!neighbourhood_.sort_keys(task).infeasible_alone || solution_.used().empty()) return task;
  const Route& route = solution_.route(random_.pick(solution_.used()));
  return route.nodes[random_.between(1, route.visits())].task;
}

int Annealer::choose_idle() {
  int chosen = kNone;
  solution_.for_idle_types(random_, [&](int vehicle) {
    chosen = vehicle;
    return false;
  });
  return chosen;
}

RecreateOptions Annealer::draw_options(Cost threshold, const Stage& stage, int skipped) {
  const bool minimise_unassigned = stage.minimise_unassigned && skipped > 0;
  const bool behind = skipped > stage.fewest_skipped + kSpareSkips;
  RecreateOptions how;
  how.budget = tiny ? kInfinity : threshold;
  how.options.blink_rate = tiny ? kTinyBlink * random_.unit() : kBlink;
  how.options.exhaustive = tiny;
  how.options.thorough_timing = tiny && random_.chance(kThoroughTimingChance * affordable_share());
  how.options.everywhere = tiny || random_.chance(model_.is_rugged() ? kRuggedEverywhereChance : kEverywhereChance);
  how.options.scan_all_on_failure = minimise_unassigned && random_.chance(kScanAllOnFailureChance);
  how.options.waives_lags = !model_.lags.empty() && random_.chance(tiny ? kTinyWaiveChance : kWaiveChance);
  if (model_.hubs > 0) {
    const int served = count(solution_.subproblem().tasks) - count(solution_.out());
    const double trip_length = (served + 1.0) / (solution_.trips() + 1);
    how.options.ignores_trips = random_.chance(kIgnoreTripsChance / (trip_length * trip_length));
  }
  how.spare_skips = minimise_unassigned && !behind ? kSpareSkips : 0;
  how.absent_first = random_.chance(0.5);
  how.provider_follows = !model_.providers.empty() && random_.chance(kProviderFollowsChance);
  if (has_optional_ && random_.chance(kInsertAtLossChance)) {
    how.penalty_factor = random_.chance(0.5) ? kPenaltyFactor : kInfinity;
    how.budget = kInfinity;
  }
  return how;
}

bool Annealer::try_round(Cost threshold, const Stage& stage, int skipped) {
  spend(Step::kRound);
  const bool minimise_unassigned = stage.minimise_unassigned && skipped > 0;
  const int tasks = count(solution_.subproblem().tasks);
  const bool may_retime = model_.couples_times() && tasks <= kMostRetimedTasks;
  if (may_retime && random_.chance(tiny ? kTinyRetimeFleetChance : kRetimeFleetChance / tasks)) return retime_fleet();
  RecreateOptions how = draw_options(threshold, stage, skipped);
  if (!model_.lags.empty() && !how.options.waives_lags && random_.chance(kPushChance)) solution_.allow_pushes();

  const int seed = choose_seed(skipped);
  const bool missed = is_missed(seed);
  if (const int bundle = model_.tasks[seed].bundle; bundle != kNone && solution_.vehicle_of(seed) >= 0) {
    const bool may_pay = model_.bundles[bundle].is_optional() || (skipped > 0 && !model_.bundles[bundle].is_begun);
    if (may_pay && random_.chance(kLeaveBundleChance)) how.left_out = bundle;
  }
  ruin_.remove_strings(seed, stage.small_ruins && !tiny && !random_.chance(kFullRuinChance) ? kSmallRuin : 1);
  if (minimise_unassigned && missed) make_room_for(seed, how);
  if (!try_route_move(how) || !recreate_.run(ruin_.pool(), how) || !solution_.push_successors()) return false;
  if (count(solution_.vehicle_types()) > 1 && random_.chance(kTypeChangeChance))
    for (int index = count(solution_.touched()) - 1; index >= 0; --index)
      route_moves_.change_vehicle_type(solution_.touched()[index], neighbourhood_, random_);
  if (minimise_unassigned)
    for (int task : ruin_.pool())
      absences_[task] += model_.tasks[task].mandatory && solution_.vehicle_of(task) == Solution::kOut;
  if (tiny && is_worth_polishing(threshold)) solution_.polish(solution_.touched(), false, kNoDeadline);
  return true;
}

// Exact times seldom save more than the temperature, so they are found mostly for rounds that come close.
bool Annealer::is_worth_polishing(Cost threshold) {
  const Score change = solution_.change();
  if (change.skipped > 0) return false;
  const double chance = change < Score{0, threshold} ? 1 : kTinyPolishChance;
  return random_.chance(chance * affordable_share());
}

// How much of its slow timing a tiny part can keep up. Many windows and pauses can make that take nearly all the work.
double Annealer::affordable_share() const {
  const double affordable = kSlowRoundWork * done.rounds;
  return done.work <= affordable ? 1 : affordable / done.work;
}

// A task that is out may be allowed only on vehicles whose routes are elsewhere, or that the fleet's limit keeps idle.
// One that is stuck gets a vehicle to itself, and the others must fit around it.
void Annealer::make_room_for(int task, RecreateOptions& how) {
  const Task& rules = model_.tasks[task];
  const std::vector<Cut>& cuts = ruin_.cuts();
  if (!rules.needs.empty()) ruin_.remove_provider(task);
  if (!rules.lags.empty() && random_.chance(kChainChance)) ruin_.remove_chain(task);
  if (cuts.empty() || std::ranges::count(ruin_.pool(), task) == 0 || !random_.chance(kMakeRoomChance)) return;
  const int vehicle = rules.vehicles.empty() ? cuts[random_.below(count(cuts))].vehicle : random_.pick(rules.vehicles);
  if (std::ranges::count(solution_.subproblem().vehicles, vehicle) == 0) return;
  const Route& route = solution_.route(vehicle);
  const bool stuck = how.spare_skips > 0 && absences_[task] > kStuckAbsences && random_.chance(kClearChance);
  if (stuck || random_.chance(0.5)) {
    how.leader = task;
    how.leader_vehicle = vehicle;
  }
  if (!stuck && !route.empty()) return ruin_.remove_any_string(vehicle);
  if (!route.empty() || !solution_.may_open_route()) {
    const int cleared = route.empty() ? cuts[0].vehicle : vehicle;
    if (solution_.route(cleared).visits() > kLongestEmptied) return;
    ruin_.remove_route(cleared);
  }
  if (!stuck) return;
  how.spare_skips = kStuckSpareSkips;
  how.options.scan_all_on_failure = true;
}

bool Annealer::retime_fleet() {
  if (!solution_.retime_fleet(random_)) return false;
  if (tiny) solution_.polish(solution_.subproblem().vehicles, false, [] { return false; });
  return true;
}

// Evaluates the ruined routes, and at times changes one or two of them as a whole.
bool Annealer::try_route_move(RecreateOptions& how) {
  const std::vector<Cut>& cuts = ruin_.cuts();
  Lottery lottery(random_.unit() / (tiny ? kTinyRouteMoves : 1));
  const bool empties = lottery.wins(kEmptyChance) && !cuts.empty() && tries_emptying(cuts.back().vehicle);
  if (empties) ruin_.remove_route(cuts.back().vehicle);
  if (!ruin_.evaluate()) return false;
  if (lottery.wins(kOpenChance)) how.favoured = choose_idle();
  if (cuts.empty()) return true;
  // A larger vehicle may take in the emptied route, or a smaller one may share the load with the opened one.
  const bool resizes = (empties || how.favoured != kNone) && random_.chance(0.5);
  if (resizes || lottery.wins(kSwapChance / (tiny ? kTinyRouteMoves : 1)))
    return change_vehicle(cuts[0].vehicle, resizes, how.favoured);
  if (lottery.wins(kDivideChance)) {
    const int idle = choose_idle();
    return idle == kNone || idle == cuts[0].vehicle || route_moves_.swap_tails(cuts[0], {idle, 0}, Reach::kRoute);
  }
  if (lottery.wins(kTailChance) && count(cuts) > 1) return join_cuts(cuts[0], cuts[1]);
  if (model_.hubs > 0 && lottery.wins(kTripChance)) return change_trips();
  if (!model_.has_visit_windows && model_.hubs == 0) return true;
  return !lottery.wins(model_.has_visit_windows ? kBestTailsChance : kBestTailsChanceWithoutWindows) ||
         swap_best_tails();
}

bool Annealer::swap_best_tails() {
  const Cost freed = -solution_.route_cost_change();
  const std::optional<TailSwap> swap = tail_finder_.find(ruin_.cuts(), kFreedShareForTails * freed);
  return !swap || route_moves_.swap_tails(swap->a, swap->b, draw_reach());
}

// The same legs change either way, but for the way home. Later trips may suit only the vehicle that has them.
Reach Annealer::draw_reach() { return model_.hubs > 0 && random_.chance(0.5) ? Reach::kTrip : Reach::kRoute; }

bool Annealer::tries_emptying(int vehicle) {
  const std::vector<RouteNode>& nodes = solution_.route(vehicle).nodes;
  return random_.below(static_cast<int>(std::ranges::count(
             nodes, kNone, [](const RouteNode& node) -> int { return node.hub; }))) < kLongestEmptied;
}

bool Annealer::change_vehicle(int vehicle, bool to_idle, int favoured) {
  if (count(solution_.vehicle_types()) == 1) return true;
  int other = ruin_.cuts().back().vehicle;
  if (to_idle || random_.chance(0.5)) {
    other = choose_idle();
  } else if (random_.chance(0.5)) {
    other = random_.pick(solution_.subproblem().vehicles);
  }
  if (other == kNone || other == favoured) return true;
  return model_.vehicles[other].vehicle_type == model_.vehicles[vehicle].vehicle_type ||
         route_moves_.swap_vehicles(vehicle, other);
}

// Joins what comes before one cut to what comes before or after another.
bool Annealer::join_cuts(Cut a, Cut b) {
  if (route_moves_.share_trip(a, b)) return route_moves_.reverse(a, b);
  const Reach reach = a.vehicle == b.vehicle ? Reach::kTrip : draw_reach();
  if (model_.is_rugged() || random_.chance(0.5)) return route_moves_.swap_tails(a, b, reach);
  return route_moves_.cross(a, b, reach);
}

bool Annealer::change_trips() {
  const std::vector<Cut>& cuts = ruin_.cuts();
  const int choice = random_.below(3);
  if (choice == 0) return route_moves_.divide_trip(cuts[0]);
  if (solution_.trips() == count(solution_.used())) return true;
  if (choice == 1) return route_moves_.merge_trips(cuts[0]);
  const int vehicle = random_.pick(solution_.used());
  const Cut target{vehicle, random_.between(0, solution_.route(vehicle).visits())};
  return route_moves_.move_trip(cuts[0], target, random_.chance(0.5));
}

}  // namespace tourwright
