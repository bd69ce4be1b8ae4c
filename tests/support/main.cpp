#include <gmock/gmock.h>

/// Without a GPU every test of one is skipped, and CTest must not count that as a pass.
int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  if (const int status = RUN_ALL_TESTS(); status != 0) return status;
  return testing::UnitTest::GetInstance()->successful_test_count() == 0 ? BINOMSEQ_SKIPPED : 0;
}
