#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "xml/reader.hpp"

namespace coppice::xml {

/// Writes events down briefly: `<{uri}name a=value>text</>`, an ID as `a#=value`, and a `|` between
/// documents.
class Transcript : public Handler {
 public:
  void start_document(std::string_view name) override {
    document_start_ = events.size();
    if (!names.empty()) events += '|';
    names.emplace_back(name);
  }
  void end_document(std::uint64_t bytes) override { source_bytes += bytes; }

  void start_element(const Name& name, std::span<const Attribute> attributes,
                     std::span<const NamespaceDeclaration> declarations) override {
    if (++depth_ == 2) record_start_ = events.size();
    events += '<' + spelled(name);
    for (const auto& [prefix, uri] : declarations) {
      events += " ns:" + std::string(prefix) + '=' + std::string(uri);
    }
    for (const Attribute& attribute : attributes) {
      events += ' ' + spelled(attribute.name) + (attribute.is_id ? "#=" : "=");
      events += attribute.value;
    }
    events += '>';
  }
  void end_element() override {
    --depth_;
    events += "</>";
  }
  void text(std::string_view piece) override { events += piece; }
  void comment(std::string_view content) override { events += "<!" + std::string(content) + '>'; }
  void processing_instruction(std::string_view target, std::string_view data) override {
    events += "<?" + std::string(target) + ' ' + std::string(data) + '>';
  }

  void discard_record() override {
    depth_ = 1;
    events.resize(record_start_);
  }
  void discard_document() override {
    depth_ = 0;
    events.resize(document_start_);
    names.pop_back();
  }

  std::string events;
  std::vector<std::string> names;
  std::uint64_t source_bytes = 0;
  ReadTally tally;

 private:
  static std::string spelled(const Name& name) {
    return (name.uri.empty() ? "" : '{' + std::string(name.uri) + '}') +
           std::string(name.qualified);
  }

  int depth_ = 0;
  std::size_t document_start_ = 0;
  std::size_t record_start_ = 0;
};

/// Runs `read`. An error takes the place of the events, as "code: message; hint".
template <typename Read>
Transcript transcribe(const ReadOptions& options, const Read& read) {
  Transcript transcript;
  try {
    Reader reader(options);
    read(reader, transcript);
    transcript.tally = reader.tally();
  } catch (const Error& error) {
    transcript.events =
        std::string(to_string(error.code())) + ": " + error.what() + "; " + error.hint();
  }
  return transcript;
}

inline Transcript read_bytes(std::string_view bytes, const ReadOptions& options = {}) {
  return transcribe(options,
                    [&](Reader& reader, Handler& out) { reader.read_text("t.xml", bytes, out); });
}

inline Transcript read_paths(const std::vector<std::string>& paths,
                             const ReadOptions& options = {}) {
  return transcribe(options, [&](Reader& reader, Handler& out) {
    for (const Input& input : find_inputs(paths)) reader.read(input, out);
  });
}

inline std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

/// Runs each test in a fresh working folder.
class InFolder : public testing::Test {
 protected:
  void SetUp() override {
    folder_ = std::filesystem::temp_directory_path() / "coppice-xml-XXXXXX";
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    std::filesystem::current_path(folder_);
  }
  void TearDown() override {
    std::filesystem::current_path(previous_);
    std::filesystem::remove_all(folder_);
  }

  static void write(const std::filesystem::path& path, std::string_view bytes) {
    if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << bytes;
  }

 private:
  std::filesystem::path previous_ = std::filesystem::current_path();
  std::string folder_;
};

}  // namespace coppice::xml
