// The entry to scanner/, the reader's fast parser. It cuts a root element's text into chunks, has
// them tokenized on every core, and has their events dispatched in order.
#pragma once

#include <deque>
#include <memory>
#include <string>

#include "base/ordered_jobs.hpp"
#include "xml/scanner/dispatcher.hpp"
#include "xml/scanner/tokenizer.hpp"
#include "xml/text/window.hpp"

namespace coppice::xml {

/// Reads XML 1.0. Each method returns false where Xerces must go on, and the events given up to
/// there are those that Xerces would have given.
class Scanner {
 public:
  Scanner(const ReadOptions& options, EventWriter& events);

  /// Starts a document with the text before its root. Gives all of its events or none.
  bool read_prolog(std::u16string_view prolog, const std::shared_ptr<const Dtd>& dtd);
  /// Reads from the window's start, which is in or just before the root, to the root's end. If
  /// `is_live`, it waits for more text only when it has given the events of all that it has.
  /// Lenient reading keeps `open` up to date.
  bool read_root(Window& window, OpenElements& open, bool is_live);
  /// Reads blanks, comments and processing instructions. Gives all of their events or none.
  bool read_miscellany(std::u16string_view text);

  /// During a start tag's event: the line ends between the window's start and that tag.
  std::uint64_t lines_before_tag() { return dispatcher_.lines_before_tag(); }
  /// The names that it has met, also in what it left out. Some may come twice.
  std::vector<std::string> names() const;
  /// How far the last `read_root` got.
  std::uint64_t bytes_in_run() const { return bytes_in_run_; }

 private:
  Halt read_bytes(Window& window, ByteStream& bytes, bool is_live);
  Halt read_in_parallel(Window& window, ByteStream& bytes, bool is_live);
  bool queue_chunk(ByteStream& bytes, std::size_t& queued, bool is_live);
  Halt read_decoded(Window& window);
  Dispatcher::Progress dispatch_bytes(Window& window, const Chunk& chunk);
  std::string_view encoded(std::u16string_view text);
  void lengthen_slice(std::size_t progress);
  std::size_t longest_token() const;

  const ReadOptions& options_;
  EventWriter& events_;
  NameBits name_bits_;  // those of the last handler that had any
  Lookout lookout_;
  Dispatcher dispatcher_;
  std::deque<Tokenizer> tokenizers_;  // by thread
  Chunk chunk_;                       // for text that is read without speculation
  std::string encoded_;
  std::size_t slice_ = 0;  // the most that `chunk_` takes next
  std::uint64_t bytes_in_run_ = 0;
  OrderedJobs<Chunk> speculation_;
};

}  // namespace coppice::xml
