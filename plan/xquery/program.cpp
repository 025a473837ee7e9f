#include "plan/xquery/program.hpp"

#include <algorithm>

namespace coppice::xquery {

void Demand::add(const Demand& other) {
  value = value || other.value;
  copy = copy || other.copy;
  document = document || other.document;
  for (const Branch& branch : other.branches) {
    const auto known = std::ranges::find(branches, branch.path, &Branch::path);
    if (known == branches.end()) {
      branches.push_back(branch);
    } else {
      known->demand.add(branch.demand);
    }
  }
}

}  // namespace coppice::xquery
