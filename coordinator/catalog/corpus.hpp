#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "storage/catalog.hpp"
#include "worker/job.hpp"
#include "worker/plan/outline.hpp"

namespace coppice::coordinator {

/// Whoever holds a record holds a lease on its segment: the blocks stay until the last goes.
using SegmentPtr = std::shared_ptr<const storage::SegmentRecord>;
using Segments = std::map<storage::SegmentId, SegmentPtr>;
using DocumentPtr = std::shared_ptr<const storage::DocumentRecord>;

/// Some documents as a query needs them: what to plan with, and the tasks in result order.
struct Corpus {
  /// `documents` are by order.
  Corpus(std::span<const DocumentPtr> documents, const Segments& segments);

  /// A task for each slice, and for each run of documents that share a segment.
  std::vector<worker::Task> tasks;
  std::vector<storage::DocumentLabel> first_labels;  // of each of those
  /// Only the slices.
  std::vector<worker::Task> slices;
  /// Like `tasks`, but with each cut document as one.
  std::vector<worker::Task> whole_tasks;

  worker::Outline outline;
  /// Of all the segments, removed documents too. It serves estimates and hints, never answers.
  storage::Summary summary;
};

}  // namespace coppice::coordinator
