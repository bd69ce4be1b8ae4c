// Each kind of text that docs/formats.md names.
#include <gmock/gmock.h>

#include "tests/io/reading.hpp"

namespace binomseq::test {
namespace {

std::string wide(const std::string& text, size_t unit, bool big_endian) {
  std::string bytes(unit * text.size(), '\0');
  for (size_t i = 0; i < text.size(); ++i) bytes[unit * i + (big_endian ? unit - 1 : 0)] = text[i];
  return bytes;
}

TEST(Text, EncodingsAndLineEnds) {
  expect_all(
      {"021\n110", "021\r\n110\r\n", "021\r110\r", "\ufeff021\n\n# a note\n110 # another\n\x1a",
       "\xFF\xFE" + wide("021\r\n110", 2, false), "\xFE\xFF" + wide("021\n110", 2, true),
       wide("021\n110", 2, false), std::string("\xFF\xFE\0\0", 4) + wide("021\n110", 4, false),
       "0\u00a02\u00a01\n1 1 0"},
      "021/110");
}

TEST(Text, AFormulaInACommentIsNoFormula) {
  expect_all({"# 2*C(n,1)\n020\n", "020 # 2*C(n,1)", "# a sum of binomials\n\n# k = 1\n2*C(n,1)"},
             "020", {.field = Field(3), .coefficients = true});
  expect_all({"# 2*C(n,1)\n020\n"}, "020");
}

TEST(Text, AFormulaIsKnownInAnyEncoding) {
  expect_all({"\ufeffC(n,1)\n", "\xFF\xFE" + wide("C(n,1)\r\n", 2, false), wide("C(n,1)", 2, true)},
             "010", {.field = Field(3), .coefficients = true});
}

TEST(Text, AHeaderMayNameBinomials) {
  expect_all({"C(n,0)\tC(n,1)\tC(n,2)\n0\t1\t2\n", "\ufeffC(n,1)\n0\n1\n2\n"}, "012");
  expect_refused({{"C(n,1) C(n,2)\n", "1:8: unexpected"}},
                 {.field = Field(3), .coefficients = true});
  expect_all({"\xFF\xFE" + wide("C(n,0)\tC(n,1)\tC(n,2)\n0\t1\t2\n", 2, false)}, "012",
             {.field = Field(3), .coefficients = true});
}

TEST(Text, Tables) {
  expect_all({"0,2,1\n1,1,0\n,,\n", "0; 2; 1;\n1;1;0;", "0\t2\t1\t\n1\t1\t0", "  0  2 1\n\t1 1 0",
              "\"0\",\"2\",'1'\n1,1,0,", "0,0;2,0;1,00\n1;1;0", "0,0\t2,0\t1,0\n1\t1\t0",
              "0.0 2. +1\n1.000e+00 10e-1 -0", "False,2,TRUE\ntrue,1,0", "\"021\"\n'110'",
              "s1: 021\ns2: 110", "s =\n\n  0 2 1\n\nt =\n  1 1 0;"},
             "021/110");
  expect_all({"0\n2\n1\n", "value\n0\n2\n1", ",0\n0,0\n1,2\n2,1", "n,s\n0,0\n1,2\n2,1"}, "021");
  expect_all({"021 110 222", "0211 1022 2"}, "021110222");
  expect_all({"1\n021"}, "1/021");
}

TEST(Text, TitlesHeadersAndLabels) {
  expect_all(
      {"Run 12\n021\n110", "p = 3, L = 1\nN = 3\n-----\n021\n110",
       "D\xe9j\xe0 vu (twice)\n021\n110", "[Results]\n021\n110", "sep=;\na;b;c\n0;2;1\n1;1;0",
       "My data,,\nt0,t1,t2\n0,2,1\n1,1,0", ",0,1,2\n0,0,2,1\n1,1,1,0",
       "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,2,1\n\"2\",1,1,0", "V1 V2 V3\n1 0 2 1\n2 1 1 0",
       "   0  1  2\n0  0  2  1\n1  1  1  0", "trial,x1,x2,x3\n7,0,2,1\n8,1,1,0",
       "first run,0,2,1\nb,1,1,0", "alpha 021\nbeta 110", "1,2,3\n0,2,1\n1,1,0"},
      "021/110");
  expect_all({"0,1,2\n0,2,1"}, "021", {.field = Field(3), .header = true});
  expect_all({"A title\n0,1,2\n0,2,1"}, "021", {.field = Field(3), .header = true});
  expect_all({"0,1,2\n0,2,1"}, "012/021", {.field = Field(3), .header = false});
  expect_all({"0 1 2\n0 2 1"}, "012/021");
  expect_all({"0,1,2"}, "012");
}

TEST(Text, ALineLikeTheRowsBelowIsNoTitle) {
  expect_all({"first,0\nsecond,2\nt3,1", "term,value\nfirst,0\nsecond,2\nt3,1",
              "s[0] = 0\ns[1] = 2\ns[2] = 1", ",s\n0,0\n1,2\n2,1", "   0\n0  0\n1  2\n2  1",
              "#,s\n1,0\n2,2\n3,1"},
             "021");
  expect_all({"Date: 2024-01-05\n021\n110",
              "Generated 2024-01-05 12:30:00\nData 2024\nN = 10\nRun 12 of 20\n021\n110",
              "Length: 1048576\nResults, run A, final\n,0,1,2\n0,0,2,1\n1,1,1,0",
              "id,0,1,2\n0,0,2,1\n1,1,1,0", "GF(3)\nsequence [0, 2, 1]\nnext-one: 110",
              "   a  b  c\n0  0  2  1\n1  1  1  0"},
             "021/110");
  expect_all({"y,x1,x2\n1,1,0\n1,0,1"}, "110/101");
  expect_refused({{"s1: 013\ns2: 012", ":1:7"},
                  {"s1: 01x\ns2: 012", ":1:7"},
                  {"sequence1 013\nsequence2 012", ":1:13"},
                  {"1 2 3\n0 1 1", ":1:5"},
                  {"GF(5)\n[0, 1, 2]", "mod 5"},
                  {"p = 5\n012", "mod 5"},
                  {"1,2,0\n#REF!,1,1", ":2:1"},
                  {"1\n#N/A\n1", ":2:1"},
                  {"1\n\"\"\n0", ":2:"}});
}

TEST(Text, AHeaderMayBeLongerThanWhatIsLookedAt) {
  std::string header = "id";
  std::string row;
  for (int i = 0; i < 59'049; ++i) {
    header += ',';
    header += std::to_string(i);
    row += ",1";
  }
  EXPECT_TRUE(rows_read(header + "\n0" + row) == std::string(59'049, '1'));
}

TEST(Text, ListsWithMoreAroundThem) {
  expect_all(
      {"Out[1]= {{0, 2, 1}, \n \n>    {1, 1, 0}}", "\\[ 0, 2, 1 ]\n[* 1, 1, 0 *]",
       "uint8([0 2 1;1 1 0])", R"({"columns":[0,1,2],"index":[0,1],"data":[[0,2,1],[1,1,0]]})",
       R"([{"id":1,"terms":[0,2,1]},{"name":"x","2":[1,1,0]}])"},
      "021/110");
  expect_refused({{R"({"k":[0,1,2],"terms":[[0,2,1]]})", "as deep"}});
}

TEST(Text, ReportsWhatItSkipsOnce) {
  std::vector<std::string> notes;
  rows_read("A title\nname,a,b,c\nx,0,2,1\ny,1,1,0",
            {.field = Field(3), .note = [&](const std::string& note) { notes.push_back(note); }});
  EXPECT_THAT(
      notes, testing::ElementsAre("-s: read 2 rows of 3 terms; skipped lines 1 to 2 and column 1"));
}

TEST(Text, Lists) {
  expect_all(
      {"[[0, 2, 1], [1, 1, 0]]", "[[0 2 1]\n [1 1 0]]", "[0 2 1]\n[1 1 0]",
       "%1 = [0, 2, 1; 1, 1, 0]", "Out[1]= {{0, 2, \\\n1}, {1, 1, 0}}",
       "array([[0., 2., 1.],\n [1., 1., 0.]], shape=(2, 3), dtype=float32)",
       "GF([[0, 2, 1], [1, 1, 0]], order=3)", "s := [ GF(3) | 0, 2, 1 ];\nt := [GF(3)| 1, 1, 0];",
       "sage: matrix(GF(3), [[0,2,1],[1,1,0]])", "(0, 2, 1), (1, 1, 0,)",
       "[Mod(0, 3), Mod(2, 3), Mod(1, 3)]~\n[np.int64(1), GF(1, order=3), np.False_]",
       "{\"p\": 3, \"rows\":\n[[0,2,1],[1,1,0]]}", ">>> x = GF(3)([0, 2, 1])\nVecsmall([1, 1, 0])"},
      "021/110");
}

TEST(Text, RefusesMistakesWhereTheyAre) {
  expect_refused({{"02O\n110", ":1:3"},
                  {"O,2,1\n1,1,0", ":1:1"},
                  {"x,2,1", ":1:1"},
                  {"021\n130", ":2:2"},
                  {"021\nthe end", ":2:1"},
                  {"0,,1", ":1:3"},
                  {"0\t\t1", ":1:3"},
                  {"0,1.5,1", ":1:3"},
                  {"0,NaN,1", ":1:3"},
                  {"NaN,NaN,1\n1,1,0", ":1:1"},
                  {"0,2 1", ":1:5"},
                  {"0 -1 1", "--reduce"},
                  {"12 0", "--reduce"},
                  {"0,02,1", "leading zero"},
                  {"[021, 110]", "leading zero"},
                  {"sequence,0,O,1\nother,1,1,0", ":1:12"},
                  {"a,0,2,1\n1,1,1,0", ":2:1"},
                  {"sequence,0,x,1\nother,1,1,0", ":1:12"},
                  {"sequence: 0 x 1\n110", ":1:13"},
                  {"True,Flase,True\n1,1,0", ":1:6"},
                  {"[0 2 ... 1]", "cut short"},
                  {"[Mod(1, 5)]", "mod 5"},
                  {"GF([1], order=3^2)", "3^2"},
                  {"[0, 2, 1", "never closed"},
                  {"[0, 2, 1)", ":1:9"},
                  {"[0, [2], 1]", "both"},
                  {"[0,,1]", "missing"},
                  {"[]", "empty"},
                  {"[1, 1] 0 2 1", "outside"},
                  {"[1,0 2,0]", "commas"},
                  {"[zeros(2)]", "zeros"},
                  {std::string(100, '[') + "0", "deeper"},
                  {"# nothing", "empty"},
                  {"\u00e9\u00e9: 0 2 x", ":1:9"},
                  {std::string("\0\2\1", 3), "--input-format"}});
}

TEST(Text, NeverGuesses) {
  expect_refused({{"[[0], [2], [1]]", "--columns"},
                  {"[0; 2; 1]", "--length"},
                  {"1,0\r\n2,0\r\n0,0", "decimal"},
                  {" Columns 1 through 2\n0 2\n Column 3\n1", "Columns"}});
  expect_refused({{"021", "--reduce"}, {"121", "--reduce"}}, {.field = Field(3), .reduce = true});
  expect_refused({{"001", "leading zero"}, {"1;2,000", "thousands"}, {"1.2e+03", "rounded"}},
                 {Field(65521)});
}

TEST(Text, ReducesAnyInteger) {
  expect_all({"-1 10 1" + std::string(40, '0'), "[2, -2, 1e3]"}, "211",
             {.field = Field(3), .reduce = true});
}

TEST(Text, CutsAndTransposes) {
  expect_all({"02\n11\n10", "[0, 2, 1, 1] [1, 0]"}, "021/110",
             {.field = Field(3), .assembly = {.cut = 3}});
  expect_refused({{"02111", "2 terms left over"}}, {.field = Field(3), .assembly = {.cut = 3}});
  expect_all({"a,b\n0,1\n2,1\n1,0", "[[0, 1], [2, 1], [1, 0]]"}, "021/110",
             {.field = Field(3), .columns = true});
  expect_refused({{"0,2\n2", ":2:1"}}, {.field = Field(3), .columns = true});
}

TEST(Formats, HexBfileAndExpr) {
  expect_all({"43", "0x43\n", "n = 3\n43", "Truth tables\n# f\nf = '0X4 3'"}, "01000011",
             {Field(2), io::Format::hex});
  expect_all({"43"}, "11000010",
             {.field = Field(2), .format = io::Format::hex, .bit_order = io::BitOrder::lsb});
  expect_refused({{"4g", ":1:2"}, {"de:ad", ":1:3"}}, {Field(2), io::Format::hex});
  expect_all({"# A000001\n0 0\n1 2\n\n2 1\n", "5 0\n6 2\n7 1"}, "021",
             {Field(3), io::Format::bfile});
  expect_refused({{"0 0\n2 1", "consecutive"}, {"0 0 1", ":1:5"}, {"0", ":1:2"}},
                 {Field(3), io::Format::bfile});
  const io::ReadOptions formulas{
      .field = Field(3), .format = io::Format::expr, .coefficients = true};
  expect_all({"2*C(n,1) + C(n,2)\n0\n"}, "021/0", formulas);
  expect_refused({{"C(n,1)\nC(n,1) + x", ":2:10"}, {"C(n,3^90)", "generate"}}, formulas);
}

TEST(Text, ReadsLinesLongerThanItsBuffers) {
  const std::string digits = digits_in(random_batch(Field(3), TermType::u8, 1, 700'001));
  EXPECT_TRUE(rows_read("1\n  " + digits + "\r\ns: " + digits) == "1/" + digits + "/" + digits);
  EXPECT_THAT(rows_read(digits + "x0"), HasSubstr(":1:700002"));
  EXPECT_THAT(rows_read(digits + "3"), HasSubstr(":1:700002"));
}

PROPERTY(Text, AnyChunkSizeGivesTheSameRows) {
  const Field field(5);
  std::string text;
  std::string rows;
  for (size_t groups = 1 + any_below(5); groups != 0; --groups) {
    const Batch batch = any_batch(field, 1 + any_below(40), 2 + any_below(300));
    for (size_t row = 0; row < batch.rows(); ++row) {
      text += digits_in(batch, row) + '\n';
      rows += (rows.empty() ? "" : "/") + digits_in(batch, row);
    }
  }
  const io::Assembly assembly{.chunk_bytes = 16U << any_below(8),
                              .most_rows = 1 + any_below(50),
                              .longest_row_bytes = 1 + any_below(400)};
  RC_ASSERT(rows_read(text, {.field = field, .assembly = assembly}) == rows);
}

}  // namespace
}  // namespace binomseq::test
