#pragma once

#include "base/dice.hpp"

namespace coppice::oracle {

using coppice::Dice;

}  // namespace coppice::oracle
