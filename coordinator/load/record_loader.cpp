#include "coordinator/load/record_loader.hpp"

#include "base/format.hpp"
#include "base/overloaded.hpp"
#include "coordinator/load/input_digests.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::size_t kLongestKey = 4096;
/// Changes leave with their segment, but deletions fill none.
constexpr std::size_t kMostHeldChanges = 65536;

std::string_view trimmed_value(const records::Field& field) {
  constexpr std::string_view kBlanks = " \t\r\n";
  const std::string_view text = field.first;
  const std::size_t first = text.find_first_not_of(kBlanks);
  return first == std::string_view::npos
             ? ""
             : text.substr(first, text.find_last_not_of(kBlanks) + 1 - first);
}

/// What is wrong with a key or a version, or nothing.
std::string fault_of(const records::Field& field, std::string_view what) {
  if (field.items > 1) return formatted("{} {}s", field.items, what);
  const std::size_t bytes = trimmed_value(field).size();
  if (bytes == 0) return formatted("no {}", what);
  return bytes > kLongestKey ? formatted("a {} of over {} bytes", what, kLongestKey) : "";
}

}  // namespace

RecordLoader::RecordLoader(const LoaderOptions& options, xml::Reader& reader, Outlets outlets)
    : options_(&options),
      reader_(&reader),
      outlets_(std::move(outlets)),
      paths_(options.records),
      // A key may come last in its record, and every slice would need it as its name.
      builder_(
          {.segment_bytes = options.segment_bytes, .cuts_documents = !options.records.is_keyed()},
          outlets_.next_id,
          [this](storage::Draft draft) {
            outlets_.seal(std::move(draft));
            send_all();
          },
          [this](const storage::DocumentRecord& document) {
            changes_.emplace_back(Record{document, version_});
          }),
      splitter_(make_streaming_splitter(paths_, reader, *this)) {
  if (!splitter_) splitter_ = make_evaluating_splitter(paths_, reader, *this);
}

void RecordLoader::load_share(std::uint64_t share, std::span<const xml::Input> inputs,
                              std::uint64_t first) {
  share_ = share;
  input_ = first;
  for (const xml::Input& input : inputs) {
    load_input(input);
    ++input_;
  }
  builder_.finish();
  send_all();
}

void RecordLoader::load_input(const xml::Input& input) {
  origin_ = input.name;
  numbers_.clear();
  if (!options_->records.is_keyed() || !options_->digest_of(input_).empty()) {
    return reader_->read(input, *splitter_);
  }
  DigestingSource source(input);
  const std::uint64_t changes_before = tally_.changes;
  reader_->read({.name = input.name, .source = &source}, *splitter_);
  if (tally_.changes > changes_before)
    outlets_.send(load_record(LoadRecord::digest, input_, source.finish()));
}

xml::Handler& RecordLoader::begin_record() {
  if (!options_->records.is_keyed()) {
    name_ = reader_->file();
    const std::uint64_t number = ++numbers_[name_];
    if (number > 1) name_.append(1, '#').append(std::to_string(number));
  }
  builder_.start_document(name_);
  return builder_;
}

void RecordLoader::end_record(const records::Match& match) {
  if (options_->records.is_keyed()) {
    if (!is_named(match, true)) return builder_.discard_document();
    builder_.rename_document(trimmed_value(match.key));
    version_ = trimmed_value(match.version);
  }
  ++changes_of_source_;
  builder_.end_document(builder_.document_bytes());
  if (++held_ >= kMostHeldChanges) send_all();
}

void RecordLoader::drop_record() {
  builder_.discard_document();
  skip(reader_->file() + ": the record is damaged");
}

void RecordLoader::add_deletion(const records::Match& match) {
  if (!is_named(match, false)) return;
  ++changes_of_source_;
  changes_.emplace_back(
      storage::PortableDeletion{.key = std::string(trimmed_value(match.key)),
                                .version = std::string(trimmed_value(match.version))});
  if (++held_ >= kMostHeldChanges) send_all();
}

void RecordLoader::end_source() {
  keep_changes();
  tally_.changes += std::exchange(changes_of_source_, 0);
  lists_of_source_ = 0;
}

void RecordLoader::drop_source() {
  // Its records stay in their segments, as documents that no run names.
  changes_.clear();
  changes_of_source_ = 0;
  if (lists_of_source_ > 0)
    outlets_.send(load_record(LoadRecord::revoke, share_, lists_of_source_));
  lists_of_source_ = 0;
}

bool RecordLoader::is_named(const records::Match& match, bool is_record) {
  const storage::RecordOptions& paths = options_->records;
  std::string fault = fault_of(match.key, "key");
  const bool has_key = fault.empty();
  if (has_key && !paths.version.empty()) fault = fault_of(match.version, "version");
  if (fault.empty()) return true;
  const std::string& key_path = is_record ? paths.key : paths.deletion_key;
  std::string cause =
      formatted("{}:{}: the {} has {} at {}", reader_->file(), match.line,
                is_record ? "record" : "deletion", fault, has_key ? paths.version : key_path);
  if (!options_->reading.lenient) {
    throw Error(ErrorCode::bad_input, cause,
                formatted("the path must give one value, counting from the {} itself; or pass "
                          "--lenient to skip it",
                          is_record ? "record" : "deletion"));
  }
  skip(std::move(cause));
  return false;
}

void RecordLoader::skip(std::string cause) { tally_ += {0, 1, std::move(cause), input_}; }

void RecordLoader::keep_changes() {
  if (changes_.empty()) return;
  if (parts_.empty() || parts_.back().input != input_) {
    parts_.push_back({.input = input_, .digest = std::string(options_->digest_of(input_))});
    records_in_part_ = 0;
  }
  InputPart& part = parts_.back();
  const auto keep_record = [&](const Record& record) {
    ++records_in_part_;
    if (options_->records.is_keyed())
      return append_record(part.runs, record.document, record.version);
    append_document(part.runs, record.document, origin_);
  };
  const auto keep_deletion = [&](const storage::PortableDeletion& deletion) {
    part.deletions.emplace_back(deletion).after = records_in_part_;
  };
  for (const auto& change : changes_) std::visit(Overloaded{keep_record, keep_deletion}, change);
  changes_.clear();
}

void RecordLoader::send_all() {
  // The open source's changes go in lists of their own, so that those can be revoked.
  send_parts();
  keep_changes();
  if (send_parts()) ++lists_of_source_;
  held_ = 0;
}

bool RecordLoader::send_parts() {
  if (parts_.empty()) return false;
  outlets_.send(load_record(LoadRecord::documents, share_, parts_));
  parts_.clear();
  return true;
}

}  // namespace coppice::coordinator
