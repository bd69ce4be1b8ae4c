// detect_layout as a table of samples and layouts, and the parser that obeys them.
#include "host/io/text/layout.hpp"

#include <fmt/format.h>

#include "tests/io/reading.hpp"

namespace binomseq::test {
namespace {

std::string layout_of(const std::string& text, const io::ReadOptions& options = {Field(3)}) {
  io::Source source("", text);
  const io::Layout layout = io::detect_layout(io::sample_of(source, options));
  return io::skipped_by(layout) + (layout.one_column ? "|" : "");
}

TEST(Layout, FollowsFromTheShapeOfTheSample) {
  // A bar stands for one column.
  const std::pair<const char*, const char*> cases[] = {
      {"021\n110", ""},
      {"0\n2\n1", "|"},
      {"Results\n\n# a comment\na b c\n0 2 1\n1 1 0", "lines 1 to 4"},
      {"weight: 10012\nand: 102\nxor: 110", ""},
      {"Length: 1000\n021\n110", "line 1"},
      {"Taps: 14, 13\ns: 0211\nt: 1100", "line 1"},
      {"round 1 0 2\nround 2 1 1", "column 1"},
      {"k y\n0 1\n1 1\n2 2", "line 1 and column 1|"},
      {"t0,t1,t2\n0,1,1\n1,1,1\n2,2,0", "line 1"},
      {"t0,t1,t2,group\n0,2,1,1\n1,1,0,0", "line 1 and column 4"},
      {"0 2 good\n1 1 poor", "column 3"},
      {"| a | b |\n|---|---|\n| 2 | 1 |\n| 1 | 1 |", "lines 1 to 2"},
  };
  for (const auto& [text, layout] : cases) EXPECT_EQ(layout_of(text), layout) << text;
  EXPECT_EQ(layout_of("k y\n0 1\n1 1\n2 2", {.field = Field(3), .columns = true}), "line 1");
}

TEST(Layout, DoesNotDependOnWhatAWordMeans) {
  for (const char* word : {"row", "run", "index", "length", "banana"}) {
    for (const char* text :
         {"{0},a,b,c\n0,0,2,1\n1,1,1,0", "{0} 1 0 2 1\n{0} 2 1 1 0", "a,b,c,{0}\n0,2,1,0\n1,1,0,2",
          "{0} #1,0,2,1\n{0} #2,1,1,0", "{0} #1 0 2 1\n{0} #2 1 1 0"})
      expect_all({fmt::format(fmt::runtime(text), word)}, "021/110");
    expect_all({fmt::format("{}: 10012\nother: 110", word)}, "10012/110");
  }
}

TEST(Layout, DoesNotDependOnTheWidth) {
  for (const int width : {5, 600, 70'000}) {
    std::string header;
    std::string row;
    for (int i = 0; i < width; ++i) {
      header += 't' + std::to_string(i) + ',';
      row += "1,";
    }
    const std::string ones = fmt::format("{0}/{0}", std::string(width, '1'));
    EXPECT_TRUE(rows_read(fmt::format("{0}class\n{1}0\n{1}2\n", header, row)) == ones) << width;
    EXPECT_TRUE(rows_read(fmt::format("{0}good\n{0}poor\n", row)) == ones) << width;
  }
}

TEST(Layout, ALineThatDoesNotFitIsAnError) {
  std::string column;
  std::string table = "name,a,b\n";
  for (int i = 0; i < 2000; ++i) {
    column += "1\n";
    table += "key,0,1\n";
  }
  expect_refused(
      {{column + "110", ":2001:1"}, {column + "[1, 1]", ":2001:1"}, {table + "key\n", ":2002:1"}});
}

TEST(Layout, AByteOrderMarkIsNoColumn) {
  using namespace std::string_literals;
  expect_refused({{"\ufeff0 1 3", ":1:5"}, {"\xff\xfe"s + "0\0 \0"s + "3\0"s, ":1:3"}});
}

TEST(Layout, CellsBesideTheTermsMayHoldAnything) {
  expect_all({"name,a,b,c\n\"two\nlines\",0,2,1\nother,1,1,0", "a,0,2,1\n\"b \"\"1\"\"\n2\",1,1,0"},
             "021/110");
  expect_refused({{"name,a\n\"two\nlines\",0\nother,x", ":4:7"}});
  expect_all({"in,out,note\n1,0,a; b\n1,2,\"c\n1,1,d\"\n0,1,#3",
              "id,out\n#1,0\n# a comment\n#2,2\nx,1", "# in out\n1 0\n1 2\n0 1",
              "| note | out |\n| --- | --- |\n| try 1 | 0 |\n| 2 | 2 |\n| | 1 |",
              "in\tout\nr1\t1\t0\nr2\t1\t2\nr3\t0\t1"},
             "021", {.field = Field(3), .select = "out"});
  expect_refused({{"note out in\ntry 2 1 2\ntry 0 2 0", ":2:1"}},
                 {.field = Field(3), .select = "out"});
}

TEST(Layout, WhatIsValidButSuspiciousIsReadWithANote) {
  for (const auto& [text, rows, option] : {std::tuple{"0,1,2\n0,0,0", "012/000", "--header yes"},
                                           {"1,0\n2,0", "10/20", "--select 1"},
                                           {"0\n1\n1\n110", "0/1/1/110", "--length all"}}) {
    EXPECT_EQ(rows_read(text), rows);
    EXPECT_THAT(notes_on(text), HasSubstr(option));
  }
  const io::ReadOptions header{.field = Field(3), .header = true};
  expect_all({"x: 0 1 2\nf: 0 2 1"}, "021", header);
  EXPECT_THAT(notes_on("[0, 1]\n[1, 1]", header), HasSubstr("changes nothing"));
}

TEST(Layout, SignsMayStandWithoutTheirOnes) {
  expect_all({"+--+\n-+", "Codes\na: + - - +\nb: -+", "+,-,-,+\n\u2212,+"}, "0110/10",
             {.field = Field(2), .signs = true});
  expect_refused({{"+--+", "--signs"}}, {Field(2)});
}

/// Each spelling has a fast path, which must hand an odd line to the general reader.
TEST(PlainLines, TakeOtherSpellingsAndLabels) {
  const Field field(251);
  const Batch rows = random_batch(field, TermType::u8, 400, 9);
  for (const auto& [cell, label] : {std::pair{"\"%.0f\"", ""},
                                    {"%.1f", ""},
                                    {"%.18e", ""},
                                    {"%.0f", "key%d,"},
                                    {"%.2f", "s%d = "}}) {
    std::string text;
    std::string expected;
    std::array<char, 64> word{};
    for (size_t row = 0; row < rows.rows(); ++row) {
      text.append(word.data(),
                  std::snprintf(word.data(), word.size(), label, static_cast<int>(row)));
      for (size_t n = 0; n < rows.length(); ++n) {
        text.append(word.data(), std::snprintf(word.data(), word.size(), cell,
                                               static_cast<double>(rows(row, n))));
        text += n + 1 == rows.length() ? '\n' : ',';
        expected += (n == 0 && row != 0 ? "/" : "") + std::to_string(rows(row, n)) + ',';
      }
    }
    EXPECT_TRUE(rows_read(text, {field}) == expected) << cell;
    const size_t at = text.find(',', text.find('\n', text.size() / 2) + 12) + 1;
    const size_t length = text.find_first_of(",\n", at) - at;
    const std::string line =
        ":" + std::to_string(std::count(text.data(), text.data() + at, '\n') + 1) + ":";
    for (const char* odd :
         {"1.5", "251", "2.510e+02", "1.2e+02", "01.0", "\"1", "1.25e+01", "1.0e+1000"})
      EXPECT_THAT(rows_read(std::string(text).replace(at, length, odd), {field}).substr(0, 99),
                  HasSubstr(line))
          << odd;
  }
}

}  // namespace
}  // namespace binomseq::test
