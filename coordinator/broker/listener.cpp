#include "coordinator/broker/listener.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "storage/result_format.hpp"

namespace coppice::coordinator::broker {
namespace {

void refuse_undone(std::uint64_t sequence, const storage::RestoreRecord& restore) {
  if (sequence <= restore.after_sequence || sequence >= restore.gap_end) return;
  throw LostInRestore(
      ErrorCode::not_found,
      formatted("the database was restored at {} from a backup that ends with delivery {}, so it "
                "has no delivery {}",
                format_utc("%FT%TZ", static_cast<std::time_t>(restore.restored_at)),
                restore.after_sequence, sequence),
      formatted("Listen after {} to get every delivery since the restore.",
                restore.after_sequence));
}

}  // namespace

Listener::Listener(DeliveryLog& log, const ListenRequest& request)
    : log_(&log),
      wanted_(request.subscriptions.begin(), request.subscriptions.end()),
      left_(request.limit.value_or(UINT64_MAX)) {
  const storage::LogState state = log.state();
  const std::vector<storage::RestoreRecord> restores = log.restores();
  position_ = request.after.value_or(state.dropped_sequence);
  for (const storage::RestoreRecord& restore : restores) refuse_undone(position_, restore);
  if (position_ < state.dropped_sequence) {
    throw FellBehind(past_gap(restores, position_), state.dropped_sequence);
  }
  if (position_ > past_gap(restores, state.last_sequence)) {
    throw Error(
        ErrorCode::not_found,
        formatted("there is no delivery {}: the last is {}", position_, state.last_sequence),
        "Check that the number comes from this database.");
  }
  if (!request.waits) end_ = state.last_sequence;
  shown_position_ = log.enrol(position_);
}

void Listener::advance(std::chrono::milliseconds patience,
                       const std::function<void(const Delivery&)>& take) {
  log_->read(position_, patience, [&](const Page& page) {
    scan(page, take);
    *shown_position_ = position_;
  });
}

void Listener::scan(const Page& page, const std::function<void(const Delivery&)>& take) {
  std::uint64_t sequence = page.last_sequence - page.deliveries;
  for (ByteReader results(page.results); !results.rest().empty();) {
    const storage::ResultView result = storage::take_result(results);
    for (ByteReader ids(result.ids); !ids.rest().empty();) {
      if (is_done()) return;
      const std::string_view id = ids.string();
      if (++sequence <= position_) continue;
      position_ = sequence;
      if (!wanted_.empty() && !wanted_.contains(id)) continue;
      --left_;
      take({sequence, id, result.item});
    }
  }
  ByteReader::require(sequence == page.last_sequence);
}

}  // namespace coppice::coordinator::broker
