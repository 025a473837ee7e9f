// A splitter takes a reader's events, finds the records and deletions among them, and hands those
// to a `Sink`. One kind works on the events as they come, and the other takes any XPath.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "coordinator/records/record_paths.hpp"
#include "xml/handler.hpp"
#include "xml/reader.hpp"

namespace coppice::coordinator::records {

/// What the XPath of a key or a version has given.
struct Field {
  std::size_t items = 0;
  std::string first;  // the string value of the first
};

/// A record or a deletion.
struct Match {
  std::uint64_t line = 0;  // of its start tag
  Field key;
  Field version;
};

/// Gets the matches of one *source*, which is a document of the input, in document order.
class Sink {
 public:
  virtual ~Sink() = default;

  /// The record's element goes to the handler that this returns.
  virtual xml::Handler& begin_record() = 0;
  virtual void end_record(const Match& match) = 0;
  /// Forgets the open record, which lenient reading has found damaged.
  virtual void drop_record() = 0;
  /// No record may be open.
  virtual void add_deletion(const Match& match) = 0;

  virtual void end_source() = 0;
  /// Forgets all that has come since the last source ended. No record may be open.
  virtual void drop_source() = 0;
};

/// Tells when lenient reading ends the elements of a source that is cut short. A record that is
/// ended so must not replace a whole one, and a deletion may have only a part of its key.
class CutWatch {
 public:
  explicit CutWatch(const xml::Reader& reader) : tally_(&reader.tally()) {}

  void start_source() { cuts_before_ = cuts(); }
  bool is_past_cut() const { return cuts() != cuts_before_; }

 private:
  std::uint64_t cuts() const { return tally_->count(xml::Repair::cut_short); }

  const xml::ReadTally* tally_;
  std::uint64_t cuts_before_ = 0;
};

// The arguments of these must outlive the splitter, which is for that reader's events alone.

/// Null unless the paths can all be followed without looking ahead. It holds nothing of a record
/// but its key and version.
std::unique_ptr<xml::Handler> make_streaming_splitter(const RecordPaths& paths, xml::Reader& reader,
                                                      Sink& sink);

/// It buffers as much of a source as the paths need, and runs them on the operators of queries.
std::unique_ptr<xml::Handler> make_evaluating_splitter(const RecordPaths& paths,
                                                       xml::Reader& reader, Sink& sink);

}  // namespace coppice::coordinator::records
