#include "xml/reader.hpp"

#include <atomic>
#include <filesystem>
#include <optional>
#include <unordered_map>
#include <utility>

#include "xml/bytes/file_source.hpp"
#include "xml/bytes/unpacker.hpp"
#include "xml/document_parser.hpp"
#include "xml/documents/splitter.hpp"
#include "xml/dtd/archived_dtds.hpp"
#include "xml/markup/sniff.hpp"

namespace coppice::xml {
namespace {

/// A live pipe that has had nothing for so long is not awaited for a repair.
constexpr std::chrono::milliseconds kIdleAfter(1000);

/// The reading of one input.
struct Reading {
  Handler& handler;
  ArchivedDtds archived_dtds;
  const Input* input = nullptr;  // null for what is no file
  bool is_rereadable = false;
  bool is_live = false;
  std::function<void()> report_progress;
  std::function<bool()> is_idle;
  /// How many documents each name has given: an archive may hold two members of one name.
  std::unordered_map<std::string, std::uint64_t> ordinals;
  std::optional<TarSurvey> survey;
};

/// A plain file's bytes on their way to the decoder. It reports progress, and when reading is
/// lenient it turns the failure of a container into an early end, keeping the error for later.
class WatchedSource final : public ByteSource {
 public:
  WatchedSource(ByteStream& bytes, const Reading& reading, bool lenient)
      : bytes_(bytes), reading_(reading), lenient_(lenient) {}

  std::size_t read(std::span<char> buffer) override {
    try {
      const std::size_t count = bytes_.read(buffer);
      if (reading_.report_progress) reading_.report_progress();
      return count;
    } catch (const InputError& error) {
      failure_ = error;
      if (!lenient_ || error.code() == ErrorCode::limit) throw;
      return 0;
    }
  }

  bool is_ready() const override { return !bytes_.peek(0).empty() || bytes_.is_ready(); }
  bool is_idle() const override { return reading_.is_live && !is_ready() && reading_.is_idle(); }
  std::optional<std::uint64_t> bytes_left() const override { return bytes_.bytes_left(); }
  std::size_t peek_at(std::uint64_t offset, std::span<char> buffer) override {
    return bytes_.peek_at(offset, buffer).value_or(0);
  }

  void rethrow_failure(const std::string& prefix = {}) const {
    if (failure_) throw InputError(failure_->code(), prefix + failure_->what(), failure_->hint());
  }

 private:
  ByteStream& bytes_;
  const Reading& reading_;
  bool lenient_;
  std::optional<InputError> failure_;
};

/// Tells any thread how much has been read.
class CountedSource final : public ByteSource {
 public:
  explicit CountedSource(ByteSource& source) : source_(source) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = source_.read(buffer);
    bytes_read_ += count;
    return count;
  }
  std::uint64_t bytes_read() const { return bytes_read_; }

 private:
  ByteSource& source_;
  std::atomic<std::uint64_t> bytes_read_ = 0;
};

ReadOptions checked(const ReadOptions& options) {
  if (!options.encoding.empty() && !Encoding::named(options.encoding)) {
    throw Error(ErrorCode::usage, "unknown encoding '" + options.encoding + "'",
                "give --encoding a name that `iconv --list` shows, such as windows-1252");
  }
  std::error_code failure;
  if (!options.dtd.empty() && !std::filesystem::is_regular_file(options.dtd, failure)) {
    throw Error(ErrorCode::not_found, name_of_path(options.dtd) + ": no such DTD file",
                "check the path given to --dtd");
  }
  return options;
}

}  // namespace

class Reader::Implementation {
 public:
  Implementation(const ReadOptions& options, Progress progress)
      : options_(checked(options)), progress_(std::move(progress)) {}

  void read(const Input& input, Handler& handler, const Idle& idle) {
    if (input.source != nullptr) return read_source(input.name, *input.source, handler);
    std::uint64_t reported = 0;
    const auto report = [&](std::uint64_t bytes) {
      if (progress_ && bytes > reported) progress_(bytes - std::exchange(reported, bytes));
    };
    skipping_faults([&] {
      FileSource file(input.path, input.name);
      const bool is_rereadable = file.is_regular() && input.path != kStandardInput;
      Reading reading{.handler = handler,
                      .archived_dtds = {is_rereadable ? &input : nullptr, options_.limits},
                      .input = &input,
                      .is_rereadable = is_rereadable,
                      .is_live = options_.live && !file.is_regular(),
                      .report_progress = [&] { report(file.bytes_read()); },
                      .is_idle = [&] { return !file.has_input_within(kIdleAfter); }};
      if (reading.is_live && idle) {
        file.before_each_read([&] {
          std::optional wait = std::chrono::milliseconds(0);
          while (wait && !file.has_input_within(*wait)) wait = idle();
        });
      }
      unpack(
          input.name, file, [&file] { return file.bytes_read(); }, reading);
    });
    report(input.bytes);
  }

  void read_source(const std::string& name, ByteSource& source, Handler& handler) {
    skipping_faults([&] {
      CountedSource counted(source);
      Reading reading{.handler = handler, .archived_dtds = {nullptr, options_.limits}};
      unpack(
          name, counted, [&counted] { return counted.bytes_read(); }, reading);
    });
  }

  const ReadTally& tally() const { return tally_; }
  DocumentParser& parser() { return parser_; }

 private:
  template <typename Work>
  void skipping_faults(const Work& work) {
    try {
      work();
    } catch (const InputError& error) {
      if (!options_.lenient) throw;
      tally_.skipped_files.emplace_back(error.what());
    }
  }

  void unpack(const std::string& name, ByteSource& source,
              std::function<std::uint64_t()> packed_bytes, Reading& reading) {
    Unpacker::Calls calls{
        .packed_bytes = std::move(packed_bytes),
        .visit = [&](const Member& member) { read_member(member, reading); },
        .notice = [this](Notice notice, const std::string& member) { tally_.add(notice, member); }};
    if (options_.lenient) {
      calls.skip = [this](const InputError& error) {
        tally_.skipped_files.emplace_back(error.what());
      };
    }
    if (reading.is_rereadable && options_.defers_survey) {
      calls.notice = [this](Notice notice, const std::string& member) {
        if (notice == Notice::older_member_read)
          throw SurveyNeeded(ErrorCode::internal, member + " was replaced");
        tally_.add(notice, member);
      };
    } else if (reading.is_rereadable && !options_.live) {
      calls.survey = [&]() -> const TarSurvey& {
        if (!reading.survey) reading.survey = survey(*reading.input);
        return *reading.survey;
      };
    }
    Unpacker unpacker(options_.limits, reading.is_live, options_.threads, calls);
    unpacker.unpack(name, source);
    if (unpacker.survey().links.empty()) return;
    if (!reading.is_rereadable) {
      for (const auto& [link, place] : unpacker.survey().links)
        tally_.add(Notice::unread_hard_link, link);
      return;
    }
    FileSource file(reading.input->path, name);
    Unpacker(options_.limits, false, options_.threads,
             {.packed_bytes = [&file] { return file.bytes_read(); },
              .visit = calls.visit,
              .skip = calls.skip})
        .unpack_links(name, file, unpacker.survey());
  }

  TarSurvey survey(const Input& input) const {
    FileSource file(input.path, input.name);
    Unpacker unpacker(options_.limits, false, options_.threads,
                      {.packed_bytes = [&file] { return file.bytes_read(); },
                       .visit = [](const Member& /*member*/) {},
                       .skip = [](const InputError& /*error*/) {}});
    try {
      unpacker.unpack(input.name, file);
    } catch (const InputError&) {
      // The fault is reported when the reading of documents gets that far.
    }
    return unpacker.survey();
  }

  void read_member(const Member& member, Reading& reading) {
    if (reading.archived_dtds.offer(member)) {
      ++tally_.skipped_members;
      return;
    }
    WatchedSource source(member.bytes, reading, options_.lenient);
    ByteStream bytes(source);
    Window window(member.name, bytes, options_);
    try {
      const bool is_named =
          !member.in_archive && (reading.input == nullptr || !reading.input->found_in_folder);
      if (is_named || is_meant_as_xml(member.name, window)) {
        if (const std::string_view what = foreign_packing(member.bytes.peek(0)); !what.empty()) {
          throw unsupported_container(member.name, what);
        }
        read_documents(window, files_beside(member, reading), reading);
        window.report(tally_);
      } else {
        ++tally_.skipped_members;
      }
    } catch (const InputError& error) {
      source.rethrow_failure();
      if (!options_.lenient) throw;
      tally_.skipped_files.emplace_back(error.what());
    }
    source.rethrow_failure("the rest of ");
  }

  LocalFiles files_beside(const Member& member, Reading& reading) const {
    if (reading.input == nullptr) return LocalFiles(options_);
    return {options_, reading.input->path, member.in_archive ? member.name : std::string_view(),
            [&reading](const std::string& name) { return reading.archived_dtds.find(name); }};
  }

  void read_documents(Window& window, LocalFiles files, Reading& reading) {
    Splitter splitter(window, {options_, dtds_, files, tally_}, reading.is_live);
    std::uint64_t& ordinal = reading.ordinals[window.name()];
    std::uint64_t bytes_before = 0;
    std::string name = window.name();
    for (bool is_first = true;; is_first = false) {
      bool is_open = false;
      try {
        if (!splitter.next_document()) return;
        name.resize(window.name().size());
        if (++ordinal > 1) name.append(1, '#').append(std::to_string(ordinal));
        reading.handler.start_document(name);
        is_open = true;
        parser_.parse(splitter, reading.handler);
        const std::uint64_t bytes = std::max(bytes_before, window.bytes_consumed());
        reading.handler.end_document(bytes - std::exchange(bytes_before, bytes));
        ++tally_.documents;
      } catch (const InputError& error) {
        if (!options_.lenient) throw;
        if (is_open) reading.handler.discard_document();
        // A file that does not even start as XML has nothing to go on to.
        const bool is_hopeless = is_first && !is_open && !reading.is_live;
        if (is_hopeless || error.code() == ErrorCode::limit) throw;
        splitter.skip_document();
        tally_.skipped_files.emplace_back(error.what());
      }
    }
  }

  ReadOptions options_;
  Progress progress_;
  ReadTally tally_;
  DtdCache dtds_{options_};
  DocumentParser parser_{options_, tally_};
};

Reader::Reader(const ReadOptions& options, Progress progress)
    : implementation_(std::make_unique<Implementation>(options, std::move(progress))) {}

Reader::~Reader() = default;

void Reader::read(const Input& input, Handler& handler, const Idle& idle) {
  implementation_->read(input, handler, idle);
}

void Reader::read_text(std::string_view name, std::string_view bytes, Handler& handler) {
  MemorySource source(bytes);
  implementation_->read_source(std::string(name), source, handler);
}

std::uint64_t Reader::line() { return implementation_->parser().line(); }

const std::string& Reader::file() const { return implementation_->parser().file(); }

const ReadTally& Reader::tally() const { return implementation_->tally(); }

std::vector<MetName> Reader::names() const { return implementation_->parser().names(); }

}  // namespace coppice::xml
