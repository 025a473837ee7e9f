// How the parts of a program travel to the workers. The templates of base/wire.hpp are costly for
// so many kinds of expression, so they are instantiated here alone.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "plan/xquery/program.hpp"

namespace coppice::xquery {

/// What a worker needs to run one stage.
struct StageCode {
  Module module;  // with its settings and functions, and with globals that have no expressions
  Stage stage;
  bool has_columns = false;
  std::string text;  // of the query, if it has a `catch`
};

void put_stage(const Program& program, StageId stage, std::string& out);
StageCode take_stage(ByteReader& in);

void put_atomic(const Item& value, std::string& out);
/// Its bytes, if it has any, are a view of the input that `owner` keeps alive.
Item take_atomic(Type type, ByteReader& in, const Object* owner);

void put_path(const core::Descend& path, std::string& out);
core::Descend take_path(ByteReader& in);

}  // namespace coppice::xquery
