// Location steps on columns of nodes, whatever their sources. Neighbouring nodes of one source take
// a step together.
#pragma once

#include "worker/xquery/engine/evaluation.hpp"
#include "worker/xquery/engine/sideways.hpp"

namespace coppice::xquery {

/// Appends, for each context, the nodes that one step reaches.
void step_each(Sequence contexts, Axis axis, const NodeTest& test, Reached& out);
/// Likewise for a path.
void descend_each(Sequence contexts, const core::Descend& path, Reached& out);

Column evaluate_descend(const Expr& expr, const Column& input, std::size_t rows);
/// For a `Step`. `sideways` serves the sibling, following and preceding axes.
Column evaluate_step(const Expr& expr, const Column& input, std::size_t rows, Sideways& sideways);
Column put_in_document_order(const Expr& expr, const Column& input, std::size_t rows);

}  // namespace coppice::xquery
