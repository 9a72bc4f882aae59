// All that a new kind of model takes: its own code, and one line.
#include <fmt/format.h>

#include <cmath>

#include "host/models/pdmp/formula_paths.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/models/study_reader.hpp"
#include "host/study/model_fields.hpp"
#include "tests/extension/exact_law.hpp"

namespace patina::toy {
namespace {

using namespace detail;

/// It blows at a constant rate.
class FuseModel final : public StudyModel, public ExactLawView {
 public:
  explicit FuseModel(double rate) : StudyModel({"a fuse"}), rate_(rate) {}

  void list_fields(ModelFields& fields) const override {
    fields.add("kind", "fuse");
    fields.add("rate", rate_);
  }

  Runnable runnable(const Output& output, Precision precision) const override {
    const std::string model = fmt::format(
        "state.blown = 0\nfailure = 'blown > 0'\njump = [{{ rate = {}, set.blown = 1 }}]", rate_);
    return runnable_formulas(parse_pdmp(model, facts.description), output, precision);
  }

  double mean_life() const override { return 1 / rate_; }
  double failed_by(double time) const override { return -std::expm1(-rate_ * time); }

 private:
  double rate_;
};

std::shared_ptr<const StudyModel> read_fuse(const Field& model, const Field& /*file*/,
                                            StudyData& /*study*/) {
  return std::make_shared<FuseModel>(model.require("rate", "rate = 0.5").positive());
}

[[maybe_unused]] const ModelKind& line =
    model_kinds().emplace_back(ModelKind{"fuse", {"rate"}, read_fuse});

}  // namespace

}  // namespace patina::toy
