#include <gtest/gtest.h>

#include "host/engine/runnable.hpp"
#include "tests/support/models.hpp"

namespace patina::test {
namespace {

#if defined(__SANITIZE_ADDRESS__) && defined(NDEBUG)
#error "The sanitizers' build must check the assertions."
#endif

#ifndef NDEBUG
TEST(Preconditions, ABrokenOneStopsABuildThatChecksThem) {
  const detail::StudyData study = study_of(WetAndDry::spec(), {5});
  EXPECT_DEATH(runnable(study, Precision::automatic), "precision != Precision::automatic");
}
#endif

}  // namespace

}  // namespace patina::test
