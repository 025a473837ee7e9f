// One parser of a load that has `--record`. It reads inputs through a splitter, builds each record
// as a document of its own, checks its key and version, and sends those in the load's stream.
#pragma once

#include <functional>
#include <memory>
#include <unordered_map>
#include <variant>

#include "coordinator/load/load_stream.hpp"
#include "coordinator/load/loader.hpp"
#include "coordinator/records/splitter.hpp"
#include "storage/segment/builder.hpp"

namespace coppice::coordinator {

class RecordLoader final : private records::Sink {
 public:
  /// Where its work goes.
  struct Outlets {
    std::function<storage::SegmentId()> next_id;
    std::function<void(storage::Draft)> seal;
    std::function<void(std::string)> send;  // a record of the load's stream
  };

  /// `options` and `reader` must outlive this.
  RecordLoader(const LoaderOptions& options, xml::Reader& reader, Outlets outlets);

  /// Reads consecutive inputs, of which the first has the number `first`, and sends all of them.
  void load_share(std::uint64_t share, std::span<const xml::Input> inputs, std::uint64_t first);
  const RecordTally& tally() const { return tally_; }

 private:
  struct Record {
    storage::DocumentRecord document;
    std::string version;
  };

  xml::Handler& begin_record() override;
  void end_record(const records::Match& match) override;
  void drop_record() override;
  void add_deletion(const records::Match& match) override;
  void end_source() override;
  void drop_source() override;

  void load_input(const xml::Input& input);
  /// Whether the match has a key and any version. Otherwise it throws, or counts it as skipped.
  bool is_named(const records::Match& match, bool is_record);
  void skip(std::string cause);
  /// Moves the open source's changes to the parts.
  void keep_changes();
  /// Sends all that it holds.
  void send_all();
  /// Returns whether there were any.
  bool send_parts();

  const LoaderOptions* options_;
  xml::Reader* reader_;
  Outlets outlets_;
  records::RecordPaths paths_;
  storage::Builder builder_;
  std::unique_ptr<xml::Handler> splitter_;
  RecordTally tally_;

  std::uint64_t share_ = 0;
  std::uint64_t input_ = 0;
  std::string_view origin_;
  std::unordered_map<std::string, std::uint64_t>
      numbers_;          // of the last record with no key, by file
  std::string name_;     // of such a record
  std::string version_;  // of the record that is ending

  std::vector<InputPart> parts_;       // that have not been sent
  std::uint64_t records_in_part_ = 0;  // the last one
  std::size_t held_ = 0;               // changes that have not been sent
  /// Those of the open source, which lenient reading may yet drop.
  std::vector<std::variant<Record, storage::PortableDeletion>> changes_;
  std::uint64_t changes_of_source_ = 0;
  std::uint64_t lists_of_source_ = 0;  // that have been sent
};

}  // namespace coppice::coordinator
