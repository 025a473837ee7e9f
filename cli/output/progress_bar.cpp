#include "cli/output/progress_bar.hpp"

#include <unistd.h>

#include <algorithm>

#include "base/format.hpp"
#include "cli/output/console.hpp"
#include "cli/output/units.hpp"

namespace coppice::cli {
namespace {

constexpr std::string_view kEraseLine = "\r\x1B[K";
constexpr std::chrono::milliseconds kInterval{100};
constexpr int kCells = 24;

}  // namespace

ProgressBar::ProgressBar(std::uint64_t total_bytes, std::string_view stage)
    : visible_(::isatty(STDERR_FILENO) != 0), total_(total_bytes), stage_(stage) {}

void ProgressBar::erase() const {
  if (visible_) write_standard_error(kEraseLine);
}

void ProgressBar::advance(std::uint64_t bytes) {
  if (!visible_) return;
  const Lock lock(mutex_);
  done_ += bytes;
  const Clock::time_point now = Clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + kInterval;

  const auto done = static_cast<double>(done_);
  std::string line(kEraseLine);
  if (!stage_.empty()) line += stage_ + "  ";
  if (total_ > 0) {
    const double share = std::min(1.0, done / static_cast<double>(total_));
    const std::string filled(static_cast<std::size_t>(share * kCells), '#');
    line += formatted("[{:{}}] {:3.0f}%  ", filled, kCells, 100 * share);
  }
  line += format_size(done_);
  if (const std::chrono::duration<double> elapsed = now - started_; elapsed >= kInterval) {
    line += formatted("  {}/s", format_size(static_cast<std::uint64_t>(done / elapsed.count())));
  }
  write_standard_error(line);
}

}  // namespace coppice::cli
