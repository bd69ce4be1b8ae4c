#include "host/cpu/complexity_plan.hpp"

#include <gtest/gtest.h>

namespace binomseq::test {
namespace {

std::string steps_text(const std::vector<cpu::ComplexityStep>& steps) {
  constexpr const char* names[] = {"sum",    "keep",  "long",  "pack",
                                   "summed", "lanes", "terms", "transform"};
  std::string text;
  for (const auto& [kind, length] : steps)
    text.append(text.empty() ? "" : ", ")
        .append(names[static_cast<int>(kind)])
        .append(" ")
        .append(std::to_string(length));
  return text;
}

TEST(ComplexityPlan, FollowsTheShape) {
  const struct {
    uint32_t prime;
    TermType type;
    uint64_t length;
    uint64_t rows;
    const char* shortcut;
    const char* exact;
  } cases[] = {{2, TermType::bit, 32, 1000, "", "lanes 32"},
               {2, TermType::bit, 8192, 1000, "summed 8192", "keep 1024, lanes 1024"},
               {2, TermType::bit, 8192, 5, "", "keep 1024, lanes 1024"},
               {2, TermType::u8, 4, 1000, "", "transform 4"},
               {2, TermType::u8, 256, 1000, "sum 16, transform 16", "keep 32, pack 32, lanes 32"},
               {3, TermType::u8, 9, 1000, "", "lanes 9"},
               {3, TermType::u8, 243, 1000, "summed 243", "keep 27, transform 27"},
               {7, TermType::u8, 5764801, 1, "",
                "long 823543, keep 117649, keep 16807, keep 2401, keep 343, keep 49, transform 49"},
               {11, TermType::u8, 121, 1000, "", "transform 121"},
               {31, TermType::u8, 29791, 1, "sum 31, transform 31", "long 961, transform 961"},
               {251, TermType::u8, 63001, 10, "sum 251, terms 251", "long 251, terms 251"},
               {65537, TermType::u32, 65537, 10, "", "terms 65537"}};
  for (const auto& [prime, type, length, rows, shortcut, exact] : cases) {
    const cpu::ComplexityPlan plan = cpu::plan_complexity(Field(prime), type, length, rows);
    EXPECT_EQ(steps_text(plan.shortcut), shortcut) << prime << " " << length;
    EXPECT_EQ(steps_text(plan.exact), exact) << prime << " " << length;
  }
}

}  // namespace
}  // namespace binomseq::test
