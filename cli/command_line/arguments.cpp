#include "cli/command_line/arguments.hpp"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <cctype>

#include "api/protocol/database_messages.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "base/nearest.hpp"
#include "base/parse_number.hpp"
#include "base/size.hpp"
#include "base/utf8.hpp"
#include "cli/output/units.hpp"

namespace coppice::cli {
namespace {

namespace po = boost::program_options;

/// Whether a word with one dash is a short option, perhaps with its value attached. A query may
/// start with a minus too, so `-count(//a)` is not the collection `ount(//a)`.
bool is_short_option(std::span<const Option> options, const std::string& word) {
  if (std::isalpha(static_cast<unsigned char>(word[1])) == 0) return word == "-0";
  const auto option = std::ranges::find(options, word[1], &Option::letter);
  const bool takes_value = option != options.end() && !option->value.empty();
  if (takes_value && option->value != "NAME") return true;
  return std::ranges::all_of(word, [&](unsigned char byte) {
    return std::isalnum(byte) != 0 || byte == '-' || byte == '_' ||
           (takes_value && (byte == '.' || byte >= 0x80));
  });
}

/// Takes the next word where Boost would not: an operand that starts with a dash, or `--name=` with
/// an empty value.
std::vector<po::option> take_unusual_word(std::span<const Option> options,
                                          std::vector<std::string>& words) {
  const std::string& word = words.front();
  if (word.size() < 2 || word[0] != '-') return {};
  po::option taken("", {word});
  if (word[1] == '-') {
    const auto option = std::ranges::find(options, word.substr(2, word.size() - 3), &Option::name);
    if (!word.ends_with('=') || option == options.end() || option->value.empty()) return {};
    taken = po::option(std::string(option->name), {""});
  } else if (is_short_option(options, word)) {
    return {};
  }
  taken.original_tokens = {word};
  words.erase(words.begin());
  return {taken};
}

std::vector<po::option> parse(std::span<const Option> options,
                              const std::vector<std::string>& words) {
  po::options_description known;
  for (const Option& option : options) {
    std::string names(option.name);
    if (option.letter != '\0') names += {',', option.letter};
    if (option.value.empty()) {
      known.add_options()(names.c_str(), "");
    } else {
      known.add_options()(names.c_str(), po::value<std::string>());
    }
  }
  try {
    return po::command_line_parser(words)
        .options(known)
        .style(po::command_line_style::unix_style & ~po::command_line_style::allow_guessing)
        .extra_style_parser(
            [options](std::vector<std::string>& rest) { return take_unusual_word(options, rest); })
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    throw Error(ErrorCode::usage, error.what());
  }
}

Error unknown_option(std::span<const Option> options, const po::option& given) {
  std::string word = given.string_key.starts_with('-') ? given.string_key : "--" + given.string_key;
  std::vector<std::string> names;
  for (const Option& option : options) names.push_back(formatted("--{}", option.name));
  if (!word.starts_with("--") && !given.original_tokens.empty()) word = given.original_tokens[0];
  const auto completed =
      std::ranges::find_if(names, [&](const std::string& name) { return name.starts_with(word); });
  return {ErrorCode::usage, formatted("unknown option '{}'", word),
          suggestion(completed == names.end() ? word : *completed, names)};
}

Error wrong_value(std::string_view name, std::string_view wanted, std::string_view given,
                  std::string hint = {}) {
  return {ErrorCode::usage, formatted("--{} takes {}, not '{}'", name, wanted, given),
          std::move(hint)};
}

}  // namespace

Arguments::Arguments(std::span<const Option> options, const std::vector<std::string>& words) {
  for (const po::option& given : parse(options, words)) {
    if (given.string_key.empty()) {
      operands_.insert(operands_.end(), given.value.begin(), given.value.end());
      continue;
    }
    const auto option = std::ranges::find(options, given.string_key, &Option::name);
    if (option == options.end()) throw unknown_option(options, given);
    std::vector<std::string>& values = values_[given.string_key];
    values.insert(values.end(), given.value.begin(), given.value.end());
    if (values.size() > 1 && !option->repeats) {
      throw Error(ErrorCode::usage, formatted("--{} is given twice", option->name));
    }
  }
}

std::optional<std::string> Arguments::path(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return std::nullopt;
  if (found->second.front().empty()) throw wrong_value(name, "a path", "");
  return found->second.front();
}

std::vector<std::string> Arguments::texts(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return {};
  for (const std::string& value : found->second) require_utf8(value, formatted("--{}", name));
  return found->second;
}

std::optional<std::string> Arguments::text(std::string_view name) const {
  return has(name) ? std::optional(texts(name).front()) : std::nullopt;
}

std::optional<std::uint64_t> Arguments::number(std::string_view name, std::uint64_t least,
                                               std::uint64_t most) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  const auto value = parse_number<std::uint64_t>(*given);
  if (value && *value >= least && *value <= most) return value;
  const std::string range = most == UINT64_MAX ? "up" : formatted("to {}", most);
  throw wrong_value(name, formatted("a whole number from {} {}", least, range), *given);
}

std::optional<std::uint64_t> Arguments::size(std::string_view name, std::uint64_t least) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  const std::optional<std::uint64_t> bytes = parse_size(*given);
  if (!bytes) throw wrong_value(name, "a size such as 512K, 64M or 2G", *given);
  if (*bytes < least) throw wrong_value(name, "at least " + format_size(least), *given);
  return bytes;
}

std::optional<double> Arguments::seconds(std::string_view name) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  const auto value = parse_number<double>(*given);
  if (value && *value > 0) return std::min(*value, api::kMostSeconds);
  throw wrong_value(name, "a number of seconds above 0", *given);
}

std::size_t Arguments::choice(std::string_view name,
                              std::span<const std::string_view> choices) const {
  const std::optional<std::string> given = text(name);
  if (!given) return 0;
  const auto found = std::ranges::find(choices, *given);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  throw wrong_value(name, formatted("one of {}", joined_by(choices, ", ")), *given,
                    suggestion(*given, std::vector<std::string>(choices.begin(), choices.end())));
}

std::string describe(std::span<const Option> options) {
  std::string table;
  for (const Option& option : options) {
    const std::string letter = option.letter == '\0' ? "" : formatted("-{},", option.letter);
    table += formatted("  {:3} {:27} {}\n", letter, formatted("--{} {}", option.name, option.value),
                       option.help);
  }
  return table;
}

const std::string& require_utf8(const std::string& text, std::string_view what) {
  if (is_utf8(text)) return text;
  throw Error(ErrorCode::usage, formatted("{} is not UTF-8", what),
              "Set the terminal or editor to UTF-8, or convert the text with iconv.");
}

}  // namespace coppice::cli
