#include "table/inference.hpp"

#include <algorithm>
#include <unordered_set>

namespace coppice::table {
namespace {

class Inference {
 public:
  explicit Inference(const Profile& profile) : paths_(&profile.paths()), kept_(paths_->size()) {
    for (const bool attributes : {true, false}) {
      for (const RecordPath path : paths_->ids()) {
        const PathFacts& facts = (*paths_)[path];
        if (path == kRecordPath || facts.is_attribute != attributes) continue;
        if ((*paths_)[facts.parent].keeps_child(attributes)) kept_[facts.parent].push_back(path);
      }
    }
  }

  Schema run() {
    schema_.tree[kRecordField].count = (*paths_)[kRecordPath].count;
    add_members(kRecordPath, kRecordField);
    return std::move(schema_);
  }

 private:
  /// A field that holds the values of a path, as yet without a name.
  static Field field_of_values(const PathFacts& facts) {
    const Content content = facts.is_xml     ? Content::xml
                            : facts.is_mixed ? Content::mixed
                                             : Content::simple;
    const bool is_typed = content == Content::simple && facts.values > 0;
    return {.type = is_typed ? preferred_type(facts.types) : Type::string,
            .content = content,
            .example = facts.example};
  }

  FieldId add(FieldId parent, Field field) {
    if (schema_.tree.size() > kMostFields) throw too_many_fields();
    return schema_.add(parent, std::move(field));
  }

  void add_members(RecordPath path, FieldId id) {
    std::unordered_set<std::string_view> elements;
    for (const RecordPath child : kept_[path]) {
      if (!(*paths_)[child].is_attribute) elements.insert((*paths_)[child].name);
    }
    for (const RecordPath child : kept_[path]) {
      const PathFacts& facts = (*paths_)[child];
      const bool is_struct = !kept_[child].empty();
      Field field = is_struct ? Field() : field_of_values(facts);
      const bool clashes = facts.is_attribute && elements.contains(facts.name);
      field.name = clashes ? '@' + facts.name : facts.name;
      field.node_name = facts.name;
      field.origin = facts.is_attribute ? Origin::attribute : Origin::element;
      field.is_list = facts.repeats;
      field.count = facts.count;
      field.present = facts.parents;
      const FieldId added = add(id, std::move(field));
      if (is_struct) add_members(child, added);
    }
    const PathFacts& own = (*paths_)[path];
    if (!own.has_text && !kept_[path].empty()) return;
    Field text = field_of_values(own);
    text.name = "text";
    while (schema_.has_child(id, text.name)) text.name.insert(0, 1, '#');
    text.origin = Origin::text;
    text.count = text.present = own.values;
    add(id, std::move(text));
  }

  const Profile::Paths* paths_;
  /// For each path, its children that are fields: the attributes, and then the elements.
  IdVector<RecordPath, std::vector<RecordPath>> kept_;
  Schema schema_;
};

}  // namespace

Schema infer_schema(const Profile& profile) { return Inference(profile).run(); }

}  // namespace coppice::table
