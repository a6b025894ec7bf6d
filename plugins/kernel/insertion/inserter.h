// Puts one task where it costs least: chooses the routes to scan, and evaluates what the scan is unsure of.
#pragma once

#include "insertion/scanner.h"
#include "solution/neighbourhood.h"

namespace tourwright {

struct InsertOptions : ScanOptions {
  bool everywhere = false;           // Scan all routes, and not only those of the task's neighbours.
  bool scan_all_on_failure = false;  // If those have no place, scan the rest, and evaluate more placements.
  bool thorough_timing = false;      // Where a placement finds no times, look for them the slow way.
};

enum class Inserted {
  kNo,
  kYes,
  kBroken,  // It is in, but a rule is broken, such as a lag that it waived. The round must be undone.
};

class Inserter {
 public:
  Inserter(const Model& model, const Neighbourhood& neighbourhood, Solution& solution, Random& random);

  // Inserts a task that is out, if that costs less than `ceiling`.
  Inserted insert(int task, Cost ceiling, const InsertOptions& options);
  // The same, but into one vehicle and at any cost.
  Inserted insert_into(int task, int vehicle, const InsertOptions& options);
  // That in two steps: what it would cost, or infinity, and then doing it.
  Cost price(int task, int vehicle, const InsertOptions& options);
  Inserted place_best();
  // Inserts the delivery of a locked pickup.
  bool deliver(int task, const InsertOptions& options);
  // Whether the task passes the scan on one of these routes, which hold only their locks.
  bool fits_alone(int task, const Routes& locked_routes);

 private:
  void begin(int task, Cost ceiling, const InsertOptions& options, int room);
  // The last turn in which a vehicle was scanned.
  std::uint64_t& scanned(int vehicle) { return scanned_[vehicle - Solution::kForeign]; }
  void scan(int vehicle);
  void scan_nearby(int reach);
  void scan_around(int stop, int reach);
  bool is_too_far(int vehicle, int stop, int neighbour) const;
  void scan_idle(bool all);
  const std::vector<int>& possible_routes() const;
  void scan_stretch(const std::vector<int>& vehicles, int first, int size);
  void scan_all();
  void scan_until_placed();
  void evaluate_shortlist();

  const Model& model_;
  const Neighbourhood& neighbourhood_;
  Solution& solution_;
  Random& random_;
  Shortlist shortlist_;
  Scanner scanner_;
  int task_ = kNone;
  InsertOptions options_;
  std::vector<std::uint64_t> scanned_;
  std::uint64_t turn_ = 0;
  Route trial_, evaluated_;
  bool best_is_evaluated_ = false;
  bool any_failed_ = false;  // Some placement that passed the scan broke a rule.
};

}  // namespace tourwright
