// The command as a process. tests/command has the longer scenarios, in pytest.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <csignal>
#include <cstdio>

#include "host/cli/parse.hpp"
#include "host/io/files/output_file.hpp"
#include "host/jobs/support/verifier.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

using testing::HasSubstr;
using testing::Pair;

/// The exit status, and standard output and error together.
std::pair<int, std::string> run_command(const std::string& arguments) {
  FILE* pipe = popen(("'" BINOMSEQ_COMMAND "' " + arguments + " 2>&1 </dev/null").c_str(), "r");
  std::string output;
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  const int status = pclose(pipe);
  return {WEXITSTATUS(status), output};
}

TEST(Command, PrintsTheWorkedExample) {
  EXPECT_THAT(run_command("generate -p 3 -k 4"), Pair(0, "000012021\n"));
  EXPECT_THAT(run_command("decompose -p 3 -s 012122202"), Pair(0, "010102000\n"));
  EXPECT_THAT(run_command("decompose -p 3 -s 012122202 --format expr"),
              Pair(0, "C(n,1) + C(n,3) + 2*C(n,5)\n"));
  EXPECT_THAT(run_command("generate -p 3 --expr 'C(n,1) + C(n,3) + 2*C(n,5)' --start 1"),
              Pair(0, "121222020\n"));
  EXPECT_THAT(run_command("analyze -p 3 -s 012122202 --format csv"),
              Pair(0, "index,length,period,linear_complexity\n0,9,9,6\n"));
}

TEST(Command, SaysWhereAndWhyInputIsBad) {
  EXPECT_THAT(run_command("generate -p 91 -k 1"), Pair(2, HasSubstr("7 * 13")));
  EXPECT_THAT(run_command("generate -p 3 -k -1"), Pair(2, HasSubstr("negative")));
  EXPECT_THAT(run_command("decompose -p 3 -s 013"), Pair(2, HasSubstr("binomseq: -s:1:3: ")));
  EXPECT_THAT(run_command("decompose -p 3 -s 0120"), Pair(2, HasSubstr("3 and 9")));
  EXPECT_THAT(run_command("decompose -p 3 no-such-file"), Pair(2, HasSubstr("no-such-file")));
  EXPECT_THAT(run_command("generate -p 3 -k 1 -o no/such/directory"),
              Pair(1, HasSubstr("cannot write")));
}

TEST(OutputFile, ASignalRemovesBothOfTwoPartialFiles) {
  std::string directory = testing::TempDir() + "binomseq-XXXXXX";
  ASSERT_NE(mkdtemp(directory.data()), nullptr);
  const auto interrupted = [&] {
    io::install_signal_handlers();
    const io::OutputFile table(directory + "/table");
    const io::OutputFile work(directory + "/work");
    raise(SIGTERM);
  };
  EXPECT_EXIT(interrupted(), testing::KilledBySignal(SIGTERM), "");
  EXPECT_EQ(rmdir(directory.c_str()), 0);
}

TEST(Verifier, CatchesWrongResultsAndEndsWithStatusThree) {
  const Field field(3);
  for (const size_t length : {27, 531'441}) {  // checked whole, and by single entries
    const Batch in = random_batch(field, TermType::u8, 1, length);
    jobs::Verifier verifier(field, 1e5);
    const auto expected = verifier.expect_transformed(Direction::decompose, in.view());
    Batch out = Engine().decompose(field, in);
    verifier.confirm(expected, ConstView(out), 0);
    EXPECT_EQ(verifier.checked() == length, length == 27);
    for (size_t n = 0; n < length; ++n) out.view().set(0, n, (out(0, n) + 1) % 3);
    try {
      verifier.confirm(expected, ConstView(out), 0);
      ADD_FAILURE() << "nothing was thrown";
    } catch (...) {
      EXPECT_EQ(cli::current_failure().status, 3);
    }
  }
}

}  // namespace
}  // namespace binomseq::test
