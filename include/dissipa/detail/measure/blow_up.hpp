#pragma once

#include <cstdint>
#include <string>

#include "dissipa/core/error.hpp"

namespace dissipa {

/// The dynamics have failed, as they would again from the same input. Step 0 is the start itself.
class BlowUp : public RunError {
 public:
  BlowUp(std::int64_t step, const std::string& message) : RunError(message), step_(step) {}
  std::int64_t step() const { return step_; }

 private:
  std::int64_t step_;
};

}  // namespace dissipa
