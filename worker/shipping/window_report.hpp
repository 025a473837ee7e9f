// What became of one twig join's windows, and why. A measured task returns these, and
// `explain --analyze` shows them.
#pragma once

#include <cstdint>
#include <string_view>
#include <tuple>

#include "plan/op_id.hpp"
#include "transport/transport.hpp"

namespace coppice::worker {

enum class ShippingReason : std::uint8_t {
  // The join ran whole where its segment lies.
  switched_off,
  not_overloaded,
  one_window,
  too_cheap,
  // It was cut into windows.
  forced,
  overloaded,
  // It was cut, but Eq. 4 gave no other worker anything to join.
  nothing_to_share,
};

/// The reason in words that can follow "since".
constexpr std::string_view to_string(ShippingReason reason) {
  switch (reason) {
    case ShippingReason::switched_off: return "shipping is off";
    case ShippingReason::not_overloaded: return "the worker's load is not far above the mean";
    case ShippingReason::one_window: return "the streams fit one window";
    case ShippingReason::too_cheap: return "joining is quicker than sending";
    case ShippingReason::forced: return "shipping is on";
    case ShippingReason::overloaded: return "the worker's load is far above the mean";
    case ShippingReason::nothing_to_share: return "no window fell to a less busy worker";
  }
  return "";
}

/// A run of windows that one worker joined, or a whole join that was not cut.
struct WindowReport {
  plan::OpId stream{};         // that was cut, or would have been
  transport::Rank receiver{};  // the sender itself for what it kept
  ShippingReason reason{};
  std::uint32_t first_window = 0;
  std::uint32_t windows = 0;  // 0 if the join was not cut
  std::uint64_t nodes = 0;    // of all the streams
  std::uint64_t bytes = 0;    // that were sent

  static auto fields(auto& self) {
    return std::tie(self.stream, self.receiver, self.reason, self.first_window, self.windows,
                    self.nodes, self.bytes);
  }
};

}  // namespace coppice::worker
