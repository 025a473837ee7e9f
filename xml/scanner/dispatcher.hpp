// The part of the scanner that runs in order. It takes each chunk's tokens once the chunk's
// ancestors are known, checks what depends on those or on the DTD, and passes the events to the
// `EventWriter`.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "xml/events/event_writer.hpp"
#include "xml/scanner/chunk.hpp"
#include "xml/scanner/lookout.hpp"

namespace coppice::xml {

/// Like the tokenizer, it reports no fault, but halts in front of it and leaves it to Xerces.
class Dispatcher {
 public:
  struct Progress {
    std::size_t bytes = 0;
    Halt halt = Halt::needs_text;
  };

  Dispatcher(const ReadOptions& options, EventWriter& events, Lookout& lookout)
      : options_(options), events_(events), lookout_(lookout) {}

  /// Sets the DTD, and the bits of names, for the documents that follow.
  void use(const std::shared_ptr<const Dtd>& dtd, const NameBits& bits);
  const std::shared_ptr<const Dtd>& dtd() const { return dtd_; }

  /// Leaves out the children that the handler does not want, a whole subtree at a time.
  Progress dispatch(const Chunk& chunk);
  /// Gives the events of some comments and processing instructions of `chunk`.
  void dispatch_outside_root(const Chunk& chunk, std::span<const ChunkToken> tokens);
  /// During a start tag's event: the line ends in its chunk before it. They are counted only if
  /// asked for, and each once.
  std::uint64_t lines_before_tag();

 private:
  // Those that return a bool return false, having given no event, for what is left to Xerces.
  bool visit(const ChunkToken& token);
  bool start_tag(const ChunkToken& tag);
  bool text(std::string_view piece);
  bool other_token(const ChunkToken& token);
  bool normalize_value(std::string_view written, std::string& value);
  bool append_entity(std::string_view reference, std::string& out);
  std::string_view with_line_feeds(std::string_view written);
  Spelling& spelling(std::uint32_t number, std::size_t begin);
  Spelling& look_up(std::uint32_t number, std::size_t begin);

  const ReadOptions& options_;
  EventWriter& events_;
  Lookout& lookout_;
  std::shared_ptr<const Dtd> dtd_;
  /// The elements that are never left out, since a check of them needs the DTD or their ancestors.
  NameMask always_visited_ = kNeedsContext;
  std::vector<std::vector<Spelling*>> spellings_;  // by tokenizer, and then by its number

  const Chunk* chunk_ = nullptr;
  std::size_t tag_begin_ = 0;
  std::size_t counted_bytes_ = 0;
  std::uint64_t counted_lines_ = 0;  // that end in those bytes
  std::vector<Spelling*>* chunk_spellings_ = nullptr;
  std::deque<std::string> values_;  // of the attributes that are not as written
  std::string replacement_;
};

}  // namespace coppice::xml
