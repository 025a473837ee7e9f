
#include <array>
#include <thread>
#include <utility>

#include "api/client/remote_broker.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "base/parse_number.hpp"
#include "base/small_file.hpp"
#include "cli/command_line/database_access.hpp"
#include "cli/commands/broker_commands.hpp"

namespace coppice::cli {
namespace {

using cluster_config::DatabaseFolder;

enum class Form : std::uint8_t { xml, text, json };
constexpr auto kFormNames = std::to_array<std::string_view>({"xml", "text", "json"});
constexpr std::chrono::milliseconds kRetryPause{100};

/// A number or a boolean as its JSON line spells it, which is how XPath does.
std::string_view literal_value(std::string_view line) {
  constexpr std::string_view kKey = "\"value\":";
  line.remove_prefix(line.find(kKey) + kKey.size());
  return line.substr(0, line.find_first_of(",}"));
}

/// Nothing if there is no such file yet.
std::optional<std::uint64_t> read_cursor(const std::string& path) {
  if (!std::filesystem::exists(path)) return std::nullopt;
  std::string text = read_small_file(path).value_or("");
  if (text.ends_with('\n')) text.pop_back();
  const auto sequence = parse_number<std::uint64_t>(text);
  if (!sequence) {
    throw Error(ErrorCode::bad_input, path + " does not hold a sequence number",
                "Give --cursor the file of an earlier listener, or a new name.");
  }
  return sequence;
}

/// Prints deliveries, and keeps `interest` at what is still to come.
class DeliveryPrinter final : public api::RemoteBroker::Receiver {
 public:
  DeliveryPrinter(const Arguments& arguments, Console& console)
      : console_(&console),
        form_(static_cast<Form>(arguments.choice("format", kFormNames))),
        terminator_(arguments.has("null") ? '\0' : '\n'),
        cursor_(arguments.path("cursor")) {
    if (form_ == Form::json && arguments.has("null")) {
      throw Error(ErrorCode::usage, "-0 needs --format xml or text");
    }
    if (arguments.has("after") && arguments.has("new")) {
      throw Error(ErrorCode::usage, "listen takes either --after or --new");
    }
    for (const std::string& id : arguments.operands()) {
      interest.subscriptions.push_back(require_utf8(id, "an id"));
    }
    interest.after = arguments.number("after", 0);
    if (cursor_ && !interest.after) interest.after = read_cursor(*cursor_);
    interest.limit = arguments.number("limit", 0);
    interest.waits = !arguments.has("no-wait");
  }

  void deliver(std::uint64_t sequence, std::string_view line) override {
    locally([&] { print_item(line); });
    interest.after = sequence;
    if (interest.limit) --*interest.limit;
  }

  void progress(std::uint64_t sequence) override {
    interest.after = sequence;
    has_listened_ = true;
    save();
  }

  void pause() override {
    locally([&] { console_->flush(); });
  }

  /// Saves the position to the cursor file. It flushes first, so the file never passes what has
  /// been written.
  void save() {
    if (!can_resume()) return;
    pause();
    if (!cursor_ || std::exchange(saved_, interest.after) == interest.after) return;
    locally([&] { replace_small_file(*cursor_, std::to_string(*saved_) + '\n'); });
  }

  /// Whether listening can go on after an error: a position is known, and the failure was the
  /// cluster's and not a local one.
  bool can_resume() const { return has_listened_ && !has_failed_; }

  bool has_heard_error() const { return has_heard_error_; }

  coordinator::broker::ListenRequest interest;

 private:
  template <typename Work>
  void locally(Work work) {
    has_failed_ = true;
    work();
    has_failed_ = false;
  }

  void print_item(std::string_view line) {
    // Every quote inside a JSON string is escaped, so only a key can match.
    const bool is_error = line.find(",\"error\":") != std::string_view::npos;
    has_heard_error_ = has_heard_error_ || is_error;
    if (form_ == Form::json) {
      console_->write(line);
    } else if (const auto item = api::decode<api::DeliveredItem>(line); item.error) {
      return console_->note(one_line(*item.error));
    } else if (item.xml && (form_ == Form::xml || !item.value)) {
      console_->write(*item.xml);
    } else {
      console_->write(item.value ? *item.value : literal_value(line));
    }
    console_->write({&terminator_, 1});
  }

  Console* console_;
  Form form_;
  char terminator_;
  std::optional<std::string> cursor_;
  std::optional<std::uint64_t> saved_;
  bool has_listened_ = false;
  bool has_failed_ = false;
  bool has_heard_error_ = false;
};

/// An unknown id is no error: its subscription may be gone and have deliveries left, or be to come.
void note_unknown_ids(const std::vector<std::string>& ids, api::RemoteBroker& remote,
                      Console& console) {
  for (const std::string& id : ids) {
    try {
      remote.subscriptions(id, [](std::string_view /*line*/) {});
    } catch (const Error& error) {
      if (error.code() != ErrorCode::not_found) throw;
      console.note(one_line(error.what()) + " at present");
    }
  }
}

/// A listener never starts the cluster again, or `coppice stop` could not stop it.
FileDescriptor await_cluster(const DatabaseFolder& folder) {
  for (;; std::this_thread::sleep_for(kRetryPause)) {
    if (FileDescriptor socket = DatabaseFolder::open(folder.path()).connect()) return socket;
  }
}

ExitStatus listen(const Arguments& arguments, Console& console) {
  DeliveryPrinter printer(arguments, console);
  coordinator::broker::ListenRequest& interest = printer.interest;
  const DatabaseFolder folder = DatabaseFolder::open(database_path(arguments));
  api::RemoteBroker remote(
      [&] { return printer.can_resume() ? await_cluster(folder) : connector(folder)(); });
  if (arguments.has("new") && !interest.after) interest.after = remote.status().last_sequence;
  note_unknown_ids(interest.subscriptions, remote, console);
  for (std::string noted;; std::this_thread::sleep_for(kRetryPause)) {
    try {
      remote.listen(interest, printer);
      printer.save();
      return printer.has_heard_error() ? ExitStatus::failure : ExitStatus::success;
    } catch (const Error& error) {
      printer.save();
      if (error.code() != ErrorCode::unavailable || !interest.waits || !printer.can_resume()) throw;
      const std::string note =
          formatted("{}; waiting to go on after delivery {}", error.what(), *interest.after);
      if (std::exchange(noted, note) != note) console.note(note);
    }
  }
}

}  // namespace

Command listen_command() {
  return {
      .name = "listen",
      .operands = "[ID...]",
      .most_operands = kAnyNumber,
      .description =
          "Prints the deliveries of these subscriptions, or of all: first those that are kept, "
          "and\n"
          "then each new one as it comes. If the cluster stops, it waits, and goes on where it "
          "was.",
      .options = {{"after", "N", "start after this sequence number"},
                  {"new", "", "start after the last delivery so far"},
                  {"cursor", "FILE", "keep the place in this file, and start from it if it exists"},
                  {"no-wait", "", "end with the last delivery so far"},
                  {"limit", "N", "end after so many"},
                  {"format", "FORMAT", "xml (the default), text, or json, with sequence numbers"},
                  {"null", "", "end each xml or text item with NUL", '0'}},
      .examples =
          "  coppice listen large\n"
          "  coppice listen --format json --after 1041\n"
          "  coppice listen large --cursor large.place --no-wait >> large.xml\n",
      .run = listen};
}

}  // namespace coppice::cli
