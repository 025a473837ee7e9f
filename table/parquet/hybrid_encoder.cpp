#include "table/parquet/hybrid_encoder.hpp"

#include "base/bytes.hpp"

namespace coppice::table::parquet {

void HybridEncoder::finish() {
  end_run();
  const std::size_t count = held_count_;
  const std::size_t grouped = count / kGroup * kGroup;
  write_packed(grouped);
  for (std::size_t first = grouped, end = first; first < count; first = end) {
    while (end < count && held_[end] == held_[first]) ++end;
    write_run(held_[first], end - first);
  }
}

void HybridEncoder::end_run() {
  // A run pays once its values would take more bits than its own header and the next one.
  constexpr std::uint64_t kRunBits = 32;
  const std::uint64_t to_whole_group = (kGroup - held_count_ % kGroup) % kGroup;
  if (run_ >= to_whole_group + kGroup && run_ * width_ >= kRunBits) {
    hold(to_whole_group);
    write_packed(held_count_);
    write_run(value_, run_ - to_whole_group);
  } else {
    hold(run_);
  }
  run_ = 0;
}

void HybridEncoder::hold(std::uint64_t count) {
  for (; count > 0; --count) {
    held_[held_count_++] = value_;
    if (held_count_ == held_.size()) write_packed(held_count_);
  }
}

void HybridEncoder::write_run(std::uint32_t value, std::uint64_t count) {
  put_varint(*out_, count << 1);
  out_->append(reinterpret_cast<const char*>(&value), (width_ + 7) / 8);
}

void HybridEncoder::write_packed(std::size_t count) {
  held_count_ = 0;
  if (count == 0) return;
  put_varint(*out_, count / kGroup << 1 | 1);
  std::size_t at = out_->size();
  out_->resize(at + count / kGroup * width_);
  char* bytes = out_->data();
  std::uint64_t bits = 0;
  unsigned filled = 0;
  for (std::size_t i = 0; i < count; ++i) {
    bits |= std::uint64_t{held_[i]} << filled;
    for (filled += width_; filled >= 8; filled -= 8, bits >>= 8)
      bytes[at++] = static_cast<char>(bits);
  }
}

}  // namespace coppice::table::parquet
