// The entry to xml/: it reads a file and calls a `Handler` for what is in it. It drives the stages
// in the subfolders, which README.md lists in order.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "xml/handler.hpp"
#include "xml/input.hpp"
#include "xml/met_name.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::xml {

/// Tells a caller that set `ReadOptions::defers_survey` to drop all that it has read, and to start
/// again without that option.
class SurveyNeeded : public Error {
 public:
  using Error::Error;
};

/// Turns files into events: containers, encodings, many documents in a file, DTDs, repairs and
/// limits. It never touches the network. A reader belongs to one thread at a time, and a process
/// may run many. Keep one for a whole corpus: it remembers DTDs and names.
///
/// Documents are named `file.xml`, `file.xml#2`, `archive.zip/member.xml`. On a live pipe a
/// document ends with its root's end tag, without waiting for more input.
///
/// Bad input throws `bad_input` or `limit`, reading "file:line:column: cause". The handler may then
/// be in the middle of a document; the reader stays usable.
class Reader {
 public:
  /// Called on the reading thread with the number of further bytes consumed on disk.
  using Progress = std::function<void(std::uint64_t)>;

  /// Called on the reading thread when a live pipe has nothing ready. It may ask to be called again
  /// if that is still so after some time.
  using Idle = std::function<std::optional<std::chrono::milliseconds>()>;

  /// Throws `usage` for an unknown encoding, and `not_found` for a missing DTD.
  explicit Reader(const ReadOptions& options, Progress progress = {});
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader();

  void read(const Input& input, Handler& handler, const Idle& idle = {});
  /// Reads from memory, and opens no file that the bytes name.
  void read_text(std::string_view name, std::string_view bytes, Handler& handler);

  /// For a handler's own errors: the line of the tag whose `start_element` is being called.
  std::uint64_t line();
  /// The name of the file that is being read, from a root's start tag to the end of its document.
  const std::string& file() const;

  /// The sum over all reading so far.
  const ReadTally& tally() const;
  /// The names of the elements and attributes in all reading so far.
  std::vector<MetName> names() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace coppice::xml
