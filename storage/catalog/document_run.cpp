#include "storage/catalog/document_run.hpp"

#include "base/assert.hpp"
#include "base/bytes.hpp"
#include "base/parse_number.hpp"

namespace coppice::storage {
namespace {

/// A larger number is part of the stem, so that sums of numbers fit PostgreSQL's signed columns.
constexpr std::uint64_t kLargestNumber = std::uint64_t{1} << 60;

/// A keyed run ends early if its keys are long, so that a page of rows stays small.
constexpr std::size_t kMostRecordBytes = std::size_t{128} << 10;

/// Whether the run has room for the document, and that lies right after the run's last.
bool adjoins(const PortableRun& last, const DocumentRecord& document) {
  return last.run.count < kLongestRun && last.parts.size() == 1 && document.parts.size() == 1 &&
         document.parts[0].segment == last.parts[0].segment &&
         document.parts[0].ordinal == last.parts[0].ordinal + last.run.count;
}

bool continues(const PortableRun& last, const NameRange& name, const DocumentRecord& document) {
  const DocumentRun& run = last.run;
  return name.first == run.first_number + run.count && name.stem == run.stem &&
         adjoins(last, document);
}

void count_in(DocumentRun& run, const DocumentRecord& document) {
  ++run.count;
  run.source_bytes += document.source_bytes;
  put_varint(run.sizes, document.source_bytes);
}

/// Passes over the keys and versions of so many records, and returns their bytes.
std::string_view take_records(ByteReader& in, std::uint32_t count) {
  const std::string_view rest = in.rest();
  for (std::uint32_t strings = 0; strings < 2 * count; ++strings) in.string();
  return rest.substr(0, rest.size() - in.rest().size());
}

}  // namespace

NameRange NameRange::of(std::string_view name) {
  const std::size_t mark = name.find_last_not_of("0123456789");
  if (mark == std::string_view::npos || name[mark] != '#') return {name};
  const std::string_view digits = name.substr(mark + 1);
  const std::uint64_t number = parse_number<std::uint64_t>(digits).value_or(0);
  if (number < 2 || number > kLargestNumber || digits[0] == '0') return {name};
  return {name.substr(0, mark), number, number};
}

std::string DocumentRun::name(std::uint32_t index) const {
  if (is_keyed()) {
    ByteReader in(records);
    take_records(in, index);
    return std::string(in.string());
  }
  const std::uint64_t number = first_number + index;
  return number == 1 ? stem : stem + '#' + std::to_string(number);
}

void DocumentRun::for_each_name(const std::function<void(const std::string&)>& take) const {
  ByteReader in(records);
  for (std::uint32_t index = 0; index < count; ++index) {
    take(is_keyed() ? std::string(ByteReader(take_records(in, 1)).string()) : name(index));
  }
}

std::vector<DocumentRun> DocumentRun::split(const std::vector<std::uint32_t>& indexes) const {
  std::vector<DocumentRun> parts;
  ByteReader in(sizes);
  ByteReader keys(records);
  std::uint32_t begin = 0;
  for (std::size_t i = 0; i <= indexes.size(); ++i) {
    const std::uint32_t end = i < indexes.size() ? indexes[i] : count;
    COPPICE_ASSERT(begin <= end && end <= count);
    DocumentRun& part = parts.emplace_back(DocumentRun{
        first + begin, collection, stem, first_number + begin, end - begin, origin, arrived});
    const std::string_view rest = in.rest();
    for (; begin < end; ++begin) part.source_bytes += in.varint();
    if (is_keyed()) part.records = take_records(keys, part.count);
    part.sizes = rest.substr(0, rest.size() - in.rest().size());
  }
  return parts;
}

bool DocumentRun::is_well_formed() const {
  if (count == 0 || count > kLongestRun || first_number == 0 || first_number > kLargestNumber) {
    return false;
  }
  if (names().last > kLargestNumber || arrived > kLargestNumber) return false;
  if (first_number == 1 && NameRange::of(stem).first != 1) return false;
  try {
    const DocumentRun whole = split({}).front();
    return whole.source_bytes == source_bytes && whole.sizes == sizes && whole.records == records &&
           (!is_keyed() || (stem.empty() && origin.empty()));
  } catch (const Error&) {
    return false;
  }
}

void append_document(std::vector<PortableRun>& runs, const DocumentRecord& document,
                     std::string_view origin, std::string_view collection) {
  const NameRange name = NameRange::of(document.name);
  if (runs.empty() || !continues(runs.back(), name, document) || runs.back().run.origin != origin ||
      runs.back().collection != collection) {
    runs.push_back({std::string(collection),
                    {.stem = std::string(name.stem),
                     .first_number = name.first,
                     .origin = std::string(origin)},
                    document.parts});
  }
  count_in(runs.back().run, document);
}

void append_record(std::vector<PortableRun>& runs, const DocumentRecord& document,
                   std::string_view version) {
  if (runs.empty() || !adjoins(runs.back(), document) ||
      runs.back().run.records.size() >= kMostRecordBytes) {
    runs.push_back({.parts = document.parts});
  }
  DocumentRun& run = runs.back().run;
  count_in(run, document);
  put_string(run.records, document.name);
  put_string(run.records, version);
}

void append_format_1_document(std::vector<PortableRun>& runs, const DocumentRecord& document,
                              std::string_view origin, std::string_view collection) {
  const bool is_message = origin == document.name && NameRange::of(origin).first > 1;
  append_document(runs, document, is_message ? std::string_view() : origin, collection);
}

std::vector<PortableRun> runs_of(const std::vector<DocumentRecord>& documents,
                                 std::string_view origin) {
  std::vector<PortableRun> runs;
  for (const DocumentRecord& document : documents) append_document(runs, document, origin);
  return runs;
}

}  // namespace coppice::storage
