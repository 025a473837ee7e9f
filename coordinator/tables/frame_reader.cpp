#include "coordinator/tables/frame_reader.hpp"

#include "worker/tables/record_pages.hpp"

namespace coppice::coordinator {

void FrameReader::add_frames(std::string_view frames) {
  worker::for_each_frame(frames, [&](worker::FrameKind kind, std::string_view content) {
    if (kind == worker::FrameKind::fragment) {
      if (buffer_.is_full() && table::begins_record(content)) flush();
      table::read_fragment(content, buffer_);
    } else if (kind != worker::FrameKind::padding) {
      flush();
      take_(content);
    }
  });
}

void FrameReader::add_items(std::string_view lines) {
  for (std::size_t end = lines.find('\n'); end != std::string_view::npos; end = lines.find('\n')) {
    items_.add(line_ += lines.substr(0, end), buffer_);
    line_.clear();
    lines.remove_prefix(end + 1);
    if (buffer_.is_full()) flush();
  }
  line_ += lines;
}

void FrameReader::flush() {
  if (buffer_.empty()) return;
  std::string frames;
  worker::append_buffered_records(*job_, buffer_, frames);
  worker::for_each_frame(frames, [&](auto /*kind*/, std::string_view content) { take_(content); });
}

}  // namespace coppice::coordinator
