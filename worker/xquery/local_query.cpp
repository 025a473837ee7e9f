#include "worker/xquery/local_query.hpp"

#include <algorithm>

#include "plan/xquery/planner.hpp"
#include "storage/segment/builder.hpp"
#include "storage/segment/draft_tree.hpp"
#include "xml/reader.hpp"

namespace coppice::worker {

void LocalCorpus::add(std::string name, std::string_view xml, std::string collection,
                      bool is_covered) {
  std::vector<storage::Draft> drafts;
  storage::Builder builder(
      {segment_bytes_}, [&] { return storage::SegmentId{++segments_made_}; },
      [&](storage::Draft draft) { drafts.push_back(std::move(draft)); });
  xml::Reader(xml::ReadOptions{}).read_text(name, xml, builder);
  const storage::DocumentRecord record = builder.finish().at(0);
  const std::uint64_t key = documents_.size() + 1;
  for (std::size_t part = 0; part < drafts.size(); ++part) {
    const Place start{key, drafts[part].spine.first_label};
    segments_[start] =
        xquery::make_ref<OpenSegment>(storage::tree_of(std::move(drafts[part]), cache_), key,
                                      record.parts.at(part).open_rights, *this);
  }
  documents_.push_back(
      {std::move(name), std::move(collection), is_covered, open({key, 0})->item(0, 0)});
}

xquery::Ref<const OpenSegment> LocalCorpus::open(const Place& place) {
  return std::prev(segments_.upper_bound(place))->second;
}

LocalQuery::LocalQuery(xquery::Module module, const LocalCorpus& corpus, std::string text)
    : corpus_(&corpus),
      program_(plan_module(std::move(module), std::move(text), {})),
      engine_(program_.module, program_.text, *this) {}

xquery::Items LocalQuery::items() {
  xquery::Items all;
  engine_.stream(program_.module.body, [&](xquery::Sequence items) {
    for (const xquery::Item& item : items) {
      if (item.is(xquery::Type::failure)) throw xquery::DynamicError(failure_of(item));
      all.push_back(item);
    }
    return true;
  });
  return all;
}

xquery::Items LocalQuery::roots() {
  xquery::Items found;
  for (const LocalCorpus::Document& each : corpus_->documents()) {
    if (each.is_covered) found.push_back(each.root);
  }
  return found;
}

std::optional<xquery::Item> LocalQuery::document(std::string_view name) {
  const auto found = std::ranges::find(corpus_->documents(), name, &LocalCorpus::Document::name);
  return found == corpus_->documents().end() ? std::nullopt : std::optional(found->root);
}

std::optional<xquery::Items> LocalQuery::collection(std::string_view name) {
  xquery::Items found;
  for (const LocalCorpus::Document& each : corpus_->documents()) {
    if (!name.empty() && each.collection == name) found.push_back(each.root);
  }
  return found.empty() ? std::nullopt : std::optional(found);
}

}  // namespace coppice::worker
