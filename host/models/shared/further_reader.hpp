// Reads formulas from other tables of a study, while the names of its PDMP are at hand.
#pragma once

#include <functional>

namespace patina::detail {

class Field;
class FormulaReader;
class JumpReader;

using FurtherReader = std::function<void(const Field& model, FormulaReader&, JumpReader&)>;

}  // namespace patina::detail
