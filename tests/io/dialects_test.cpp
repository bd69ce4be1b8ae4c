// Nothing vanishes: each kind of print gives its rows or a refusal, and never other rows.
#include "tests/io/reading.hpp"

namespace binomseq::test {
namespace {

TEST(Labels, ClaimNoTerm) {
  expect_all(
      {"run7 0,2,1\nrun8 1,1,0", "first 0, 2, 1\nsecond 1, 1, 0",
       "Tap output (3 digits): 0, 2, 1\nAgain, but later: 1, 1, 0", "f(0,1,2) = 021\n110",
       "Run #1: 021\nRun #2: 110", "first run 0 2 1\nrun B 1 1 0", "run 1,0,2,1\nrun 2,1,1,0",
       "a b 7,0,2,1\nc 1,1,1,0", "first\trun,0,2,1\nsecond,1,1,0", "a\t0,2,1\nb\t1,1,0",
       "1. 0 2 1\n2. 1 1 0", "0,2,1,good\n1,1,0,poor", "t0,t1,t2,class\n0,2,1,1\n1,1,0,0",
       "id,terms\n0,021\n1,110", "```text\n021\n110\n```",
       "We get (0, 2, 1).\nThen it gave [1, 1, 0] as well."},
      "021/110");
  expect_all({"run 1 0 2\nrun 2 1 1\nrun 3 1 0", "1 0 2\n2 1 1\n3 1 0"}, "02/11/10");
  expect_refused({{"s [0, 2, 1] period: 3", "unexpected"},
                  {"s 0 2 1 period: 3", ":1:"},
                  {"0,2,1,good\n1,1,0,poor\n1,1,0,good,1", ":"},
                  {"0,021,110", ":1:3"}});
}

TEST(Titles, CouldNotBeData) {
  expect_all(
      {"The output of the first register was 0211\n1100", "Output (first run): 0211\nAgain: 1100",
       "Length: 4\ns: 0211\nt: 1100", "A register that has the taps (4, 3)\n0211\n1100",
       "Taps: 4, 3\n0211\n1100", "4\n0 2 1 1\n1 1 0 0", "2 4\n0 2 1 1\n1 1 0 0"},
      "0211/1100");
  expect_refused({{". 1 . .\n1 1 0 0", ":1:1"}, {"0211 is what came out at first\n1100", ":1:"}});
  expect_refused(
      {{"3\n7 8 9", "--header"}, {"4\n1\n1\n2\n3", "--header"}, {"2 3\n7 8 9\n1 1 0", "--header"}},
      {Field(11)});
  expect_all({"3\n7 8 9"}, "7,8,9,", {.field = Field(11), .header = true});
  expect_all({"3\n7 8 9"}, "3,/7,8,9,", {.field = Field(11), .header = false});
  expect_refused({{"output 632d\n2a8c", ":1:"},
                  {"1 527D\n2 CFF8", ":1:1"},
                  {"0000 632d 2a8c\n0004 1111 2222", "offset"}},
                 {Field(2), io::Format::hex});
}

TEST(Dialects, OfOtherPrograms) {
  const std::string latex = R"(\begin{equation}
G = \left(\begin{array}{ccc} 0 & 2 & 1 \\
1&1&0\\ \end{array}\right)
\end{equation})";
  expect_all(
      {"[1] 0 2\n[3] 1\n[1] 1 1 0", "     [,1] [,2] [,3]\n[1,]    0    2    1\n[2,]    1    1    0",
       "f <- c(0, 2, 1)\ng <- c(1L, 1L, 0L)", "Int8[0, 2, 1]\nUInt8[0x01, 0x01, 0x00]",
       "[ [ 0*Z(3), Z(3), Z(3)^0 ], [ Z(3)^0, Z(3)^2, 0*Z(3) ] ]",
       "Vector(3, [0, 2, 1])\nVector[row](3, [1, 1, 0])", "matrix(GF(3), 2, 3, [0, 2, 1, 1, 1, 0])",
       "Matrix(2, 3, [[0, 2, 1], [1, 1, 0]])", "G = [0 2 1 % first\n     1 1 0];",
       "[0, 2, 1\n 1, 1, 0]", latex,
       "const int f[2][3] = { /* one\n two */ {0x00, 2u, 1}, // 7\n {1, 1, 0/* 5 */},\n};",
       "%I A000001 M1\n%S A000001 0,2,\n%T A000001 1\n%N A000001 3 terms\n%S A000002 1,1,0",
       "g = (021)\n['110']", "['021', \"110\"]", "[0, 2, 1] mod 3\n[1, 1, 0]."},
      "021/110");
  expect_all({"[0 1; 2 1; 1 0]'"}, "021/110", {.field = Field(3), .columns = true});
  expect_refused({{"[0 1; 2 1]'", "--columns"},
                  {"[0 2 1\n 1 1 0]", "--length"},
                  {"[1] 0 2\n[4] 1", ":2:1"},
                  {"     [,1]\n[1,] 0\n     [,2]\n[1,] 1", "further block"},
                  {"Vector(4, [0, 2, 1])", "size"},
                  {"int f[4] = {1};", "size"},
                  {"matrix(c(0, 2, 1, 1), nrow = 2)", "by columns"},
                  {"[Z(5)]", "mod 5"},
                  {".i 1\n.o 1\n0 1", "PLA"},
                  {"[0, 1] mod 5", "mod 5"},
                  {R"({"a": [0, 1], "b": "0211"})", "beside"},
                  {R"({"a": [0, 1], "b": "0 2 1"})", "may be terms"},
                  {"0,2,1,\n1,1,0,\n1,1", "--length"},
                  {"[0, 1 /* 2]", "never closed"}});
}

TEST(Dialects, WhatStandsBesideTheTermsIsNoTerm) {
  expect_all({"% x = [1 1 1]\nx = [0 2 1]\n(* {2, 2} *)\n{1, 1, 0}",
              R"({"shape": [2, 3], "data": [0, 2, 1, 1, 1, 0]})"},
             "021/110");
  expect_all({"[0 2 1 1 ...\n 1 0]", "0  0\n1  2\n2  1\n3  1\n4  1\n5  0\ndtype: int64"}, "021110");
  expect_all({"The first is 0 2 1 1\nThe second is 1 0 0", "seed: 0211\noutput: 100"}, "0211/100");
  expect_all({"\u20131 1 \u20141"}, "101", {.field = Field(2), .signs = true});
  expect_refused({{"1\n0\n1\nparity: 0", ":4:1"},
                  {"f(1) = 1\nf(0) = 0", "count up"},
                  {"[[1]]\n[1] 1 0", "R's print"},
                  {"# ndims: 2\n 1 2\n 1\n 0", "Octave"},
                  {"a 021\nthe end", ":2:5"},
                  {"[0 0 0 ...\n 0 2 1]", "cut short"}});
  expect_refused({{"a,b,f\n1,1,0\n1,0,1\n0,1,1\n0,0,0", "count down"}}, {Field(2)});
}

TEST(Dialects, WhatThisProgramMayHaveWrittenIsRead) {
  expect_all({"2\n01\n12"}, "2/01/12");
  EXPECT_THAT(notes_on("0 3\n1 3\n2 5\n3 9\n4 4\n5 1\n6 0\n7 1", {Field(11)}),
              HasSubstr("read as terms"));
}

TEST(Dialects, NumPyWrapsOneRow) {
  std::string line = "1";
  for (int i = 1; i < 37; ++i) line += " 1";
  expect_all({"[" + line + "\n " + line + "]"}, std::string(74, '1'));
}

TEST(Hints, NeverLeadToOtherRows) {
  const io::ReadOptions reduce{.field = Field(2), .reduce = true};
  expect_refused({{"1 -1 -1", "--signs"},
                  {"[1100, 1010]", "run together"},
                  {"0 5\n1 7\n2 9\n3 4", "--select 2"},
                  {"a b f\n0 0 1\n0 1 1\n1 0 0\n1 1 1", "--select f"},
                  {"0 0 | 1\n1 0 | 1\n0 1 | 0\n1 1 | 1", "--select 3"}},
                 {Field(2)});
  expect_refused({{"['1100', '1010']", "run together"},
                  {"11001100,10101010", "run together"},
                  {"0 5\n1 7\n2 9\n3 4", "--select 2"}},
                 reduce);
  EXPECT_THAT(notes_on("1 -1 -1", reduce), HasSubstr("--signs"));
  EXPECT_EQ(notes_on("1 -1 0", reduce), "");
  // All words of a code, as this program writes them.
  expect_all({"0,0,0\n0,1,1\n1,0,1\n1,1,0"}, "000/011/101/110", {Field(2)});
}

TEST(Options, SelectSignsAndDropRest) {
  expect_all({"n,who,s\n0,a b,0\n1,,2\n2,c,1", "A title\nn who s\n---\n7 a 0\n8 b 2\n9 c 1"}, "021",
             {.field = Field(3), .select = "s"});
  expect_all({"x,y\n9,0\n9,2\n9,1", "alice;0\nbob;2\ncarol;1", "[[1, 0], [1, 2], [0, 1]]",
              "0 0\n1 2\n2 1"},
             "021", {.field = Field(3), .select = "2"});
  expect_refused(
      {{"0 1\n1", ":2:1"}, {"0,1\n1,", ":2:"}, {"0,1\n1,1,1", ":2:1"}, {"0\n1", "no column 2"}},
      {.field = Field(3), .select = "2"});
  expect_refused({{"a,b\n0,1", "no header"}, {"s,s\n0,1", "several"}},
                 {.field = Field(3), .select = "s"});
  expect_all({"1 -1 +1 -1.0", "[1, -1, 1, -1]", "1\n-1\n1\n\u22121"}, "0101",
             {.field = Field(2), .signs = true});
  expect_refused({{"1 0", ":1:3"}, {"1 11", ":1:3"}}, {.field = Field(2), .signs = true});
  const io::ReadOptions dropping{.field = Field(3), .assembly = {.cut = 3, .drops_rest = true}};
  expect_all({"02111022"}, "021/110", dropping);
  EXPECT_THAT(notes_on("02111022", dropping), HasSubstr("2 terms"));
}

/// How rows are written down. In `label`, @ stands for the row's number.
struct Dialect {
  std::string top;
  std::string label;
  std::string open;
  std::string separator;
  std::string close;
  std::string bottom;
};

template <class T>
T any_of_these(std::initializer_list<T> choices) {
  return choices.begin()[any_below(choices.size())];
}

Dialect any_dialect(const Field& field) {
  Dialect dialect =
      any_of_these<Dialect>({{"", "", "", ",", "", ""},
                             {"", "", "", ", ", "", ""},
                             {"", "", "", " ", "", ""},
                             {"", "", "", "\t", "", ""},
                             {"", "", "", ";", ";", ""},
                             {"", "", "", field.prime() < 10 ? "" : " ", "", ""},
                             {"", "", "[", ", ", "]", ""},
                             {"", "", "(", ", ", ").", ""},
                             {"", "", "c(", ",", ")", ""},
                             {"", "", "[", " ", "];", ""},
                             {"", "", "array([", ", ", "], dtype=uint8)", ""},
                             {"```\n", "", "", " ", "", "```\n"},
                             {"[\n", "", "[", ",", "],", "]\n"},
                             {"G = [\n", "", "  ", " ", "", "];\n"},
                             {"\\begin{pmatrix}\n", "", "", " & ", " \\\\", "\\end{pmatrix}\n"},
                             {"", "", "[@,] ", " ", "", ""}});
  if (dialect.top.empty() && !dialect.open.starts_with("[@")) {
    dialect.label = any_of_these<std::string>(
        {"", "", "s@ ", "s@: ", "s[@] = ", "Output of register @ (all taps): ",
         "the run called r@ gave ", "Run #@: ", "Out[@]= "});
  }
  dialect.top.insert(
      0, any_of_these<std::string>({"", "", "Results\n", "# 1 0 1\n", "Run 12 of 20\n\n",
                                    "Generated on 2024-01-05\n", "Length: 1048576\n"}));
  return dialect;
}

std::string written(ConstView rows, const Dialect& dialect, size_t terms_per_line) {
  std::string text = dialect.top;
  for (size_t row = 0; row < rows.rows(); ++row) {
    for (const char c : dialect.label + dialect.open)
      text += c == '@' ? std::to_string(row + 1) : std::string(1, c);
    for (size_t n = 0; n < rows.length(); ++n) {
      if (n != 0) text += dialect.separator + (n % terms_per_line == 0 ? "\n" : "");
      text += std::to_string(rows(row, n));
    }
    text += dialect.close + '\n';
  }
  return text + dialect.bottom;
}

std::string as_rows_read(const Field& field, ConstView rows) {
  std::string text;
  for (size_t row = 0; row < rows.rows(); ++row) {
    if (row != 0) text += '/';
    for (const uint32_t term : row_terms(rows, row))
      text += std::to_string(term) + (field.prime() > 7 ? "," : "");
  }
  return text;
}

TEST(Dialects, GiveTheSameRowsOrARefusal) {
  size_t read = 0;
  size_t refused = 0;
  EXPECT_TRUE(rc::check([&] {
    for (int round = 0; round < 10; ++round) {
      const Field field = any_field();
      const Batch rows = any_batch(field, 1 + any_below(6), 4 + any_below(40));
      const Dialect dialect = any_dialect(field);
      // Without a comma at its end, a wrapped line cannot be told from a row.
      const bool wraps = dialect.separator.starts_with(',') && any_below(3) == 0;
      const std::string text = written(rows, dialect, wraps ? 3 + any_below(20) : SIZE_MAX);
      const std::string found = rows_read(text, {field});
      ++(found.starts_with("-s:") ? refused : read);
      if (!found.starts_with("-s:") && found != as_rows_read(field, rows)) RC_FAIL(text + found);
    }
  }));
  EXPECT_GT(read, 5 * refused);
}

/// The vector path must not be seen: a line that it leaves alone is read or refused as ever.
TEST(PlainLines, HandOddLinesToTheGeneralReader) {
  const Threads threads(2);
  for (const uint32_t prime : {3U, 251U, 65521U, 4294967291U}) {
    const Field field(prime);
    const Batch rows = random_batch(field, field.term_type(), 3000, 47);
    const io::ReadOptions options{.field = field, .threads = &threads};
    for (const Dialect& dialect : {Dialect{"", "", "", ",", "\r", ""},
                                   {"", "", " ", "  ", "", ""},
                                   {"", "", "[", ", ", "]", ""}}) {
      const std::string text = written(rows, dialect, SIZE_MAX);
      EXPECT_TRUE(rows_read(text, options) == as_rows_read(field, rows)) << prime;
      const size_t at = text.find(dialect.separator, text.find('\n', text.size() - 9000) + 9);
      const std::string line =
          ":" + std::to_string(std::count(text.data(), text.data() + at, '\n') + 1) + ":";
      EXPECT_TRUE(rows_read(std::string(text).insert(at, ".0"), options) ==
                  as_rows_read(field, rows));
      for (const std::string& odd :
           {std::string(".5"), dialect.separator + std::to_string(prime), dialect.separator + "01",
            dialect.separator + "18446744073709551617", std::string(",,")})
        EXPECT_THAT(rows_read(std::string(text).insert(at, odd), options).substr(0, 200),
                    HasSubstr(line))
            << odd;
    }
  }
}

}  // namespace
}  // namespace binomseq::test
