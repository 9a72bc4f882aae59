// The kinds of model. Nothing else outside their folders names them.
#include "host/models/corrosion/corrosion_model.hpp"
#include "host/models/crack/crack_model.hpp"
#include "host/models/limit_state/limit_state_model.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/plate/plate_model.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/models/study_reader.hpp"

namespace patina::detail {

std::vector<ModelKind>& model_kinds() {
  static std::vector kinds{corrosion_kind(), crack_kind(), pdmp_kind(), limit_state_kind(),
                           plate_kind()};
  return kinds;
}

}  // namespace patina::detail
