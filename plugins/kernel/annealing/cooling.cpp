#include "annealing/cooling.h"

namespace tourwright {
namespace {

// The first temperature, in legs to a close neighbour. Where trips can be divided at a hub, windows make lower hills.
constexpr double kHot = 1.5, kHotIfRugged = 2.5, kHotIfRuggedWithHubs = 1.8;
// Nearly all gain comes while it falls tenfold. A last quench only settles what is left of the noise.
constexpr double kCooling = 10, kQuench = 5, kQuenchFrom = 0.9;
// Waiting and lateness make hills that legs do not show. The search starts hotter in step with them.
constexpr double kBoostShare = 3, kMostBoost = 15;
// Where travel is nearly free, this share of a visit's cost sets the scale. A tiny part is searched hot enough to cross
// any hill: at a share of its whole cost.
constexpr double kLeastHeat = 0.02, kTinyHeat = 0.1;
// Overloading by a mean demand first costs this many mean visits. The price rises tenfold until overloads are to end,
// and then so steeply that they do.
constexpr double kFirstPrice = 2, kPriceRise = 10, kLastPriceRise = 3e4;
// The price is also discounted while less than this share of the trips is overloaded, by a step each stage and down to
// a least share. A low price frees long routes, but lets short ones take on more than can be mended. So it does where
// the landscape is rugged, and above all with pairs, which overload a route in many places.
constexpr double kOverloadedShare = 0.5, kDiscountStep = 1.25, kLeastDiscount = 0.2, kLeastDiscountIfRugged = 0.35;
// Overloading soon empties a route. Where its way from the depot and back is longer than this many close legs, the
// search cannot open it again as well as it was.
constexpr double kLongestWayIfOverloaded = 45;
// Where nothing costs anything, the scales must still be above zero.
constexpr double kLeastCost = 1e-12;

bool is_at_depot(const RouteNode& node) { return node.task == kNone || node.hub != kNone; }

}  // namespace

Cooling::Cooling(const Model& model, const Subproblem& part, const Routes& routes, Cost close_leg, bool tiny) {
  Cost whole = 0;
  Cost fixed = 0;
  Cost travel = 0;
  int visits = 1;
  int trips = 0;
  Cost radial = 0;
  for (int vehicle : part.vehicles) {
    const Route& route = routes[vehicle];
    if (route.empty()) continue;
    whole += route.cost;
    trips += route.trips();
    fixed += model.vehicles[vehicle].fixed_cost;
    for (int position = 0; position <= route.visits(); ++position) {
      const RouteNode& node = route.nodes[position];
      if (is_at_depot(node) || is_at_depot(route.nodes[position + 1])) radial += node.leg.cost;
      travel += node.leg.cost;
      visits += !is_at_depot(node);
    }
  }
  cost_per_visit_ = std::max(whole / visits, kLeastCost);
  const Cost scale =
      std::max({close_leg, kLeastHeat * (whole - fixed) / visits, tiny ? kTinyHeat * whole : 0, kLeastCost});
  hot_ = scale * kHot;
  if (model.is_rugged()) hot_ = scale * (model.hubs > 0 ? kHotIfRuggedWithHubs : kHotIfRugged);
  least_discount_ = kLeastDiscount;
  if (model.is_rugged()) least_discount_ = model.has_free_pairs || model.hubs > 0 ? 1 : kLeastDiscountIfRugged;
  suits_overloads_ = radial <= kLongestWayIfOverloaded * scale * trips;
  if (model.is_rugged())
    boost_ = std::clamp(1 + kBoostShare * (whole - travel - fixed) / visits / scale, 1.0, kMostBoost);
}

Cost Cooling::temperature(double progress) const {
  const double along = std::max(0.0, progress - began_) / (1 - began_);
  const double quenched = std::max(0.0, along - kQuenchFrom) / (1 - kQuenchFrom);
  const double boost = std::pow(boost_, 1 - along);
  return hot_ * boost * std::pow(kCooling, -along) * std::pow(kQuench, -quenched);
}

Cost Cooling::overload_price(double progress) const {
  const double late = std::max(0.0, progress - kOverloadedUntil) / (kRelievedAt - kOverloadedUntil);
  const double rise = std::pow(kPriceRise, progress / kOverloadedUntil) * std::pow(kLastPriceRise, late);
  return cost_per_visit_ * kFirstPrice * rise * discount_;
}

void Cooling::observe_overloads(double share_of_trips, double progress) {
  const bool too_many = share_of_trips > kOverloadedShare * (1 - progress / kOverloadedUntil);
  discount_ = std::clamp(too_many ? discount_ * kDiscountStep : discount_ / kDiscountStep, least_discount_, 1.0);
}

}  // namespace tourwright
