// Parameters, expressions, branches, loops and calls.
#include "reading.hpp"

namespace kerf::test {
namespace {

double value_of(const std::string& expression, Dialect dialect = Dialect::linuxcnc) {
  return run("G0 Y1. X[" + expression + "]", in_dialect(dialect)).motions().at(0).end[axis_x];
}

TEST_CASE("expressions follow RS274/NGC") {
  for (const auto& [expression, expected] : std::initializer_list<std::pair<const char*, double>>{
           {"1 + 2 * 3 ** 2 - 8 / 4 / 2", 18},
           {"2 ** 3 ** 2", 64},
           {"-[1 - 3] * +2", 4},
           {"-7 mod 3", 2},
           {"1 + 1 EQ 2.00005 AND 3 gt 2", 1},
           {"1 OR 0 AND 0", 0},
           {"2 XOR 3", 0},
           {"[1 NE 1] + [1 GE 1] + [1 LT 1] + [1 LE 1]", 2},
           {"SIN[30] + COS[60] + TAN[45]", 2},
           {"ASIN[0.5] + ACOS[0.5]", 90},
           {"ATAN[-1]/[-1]", -135},
           {"LN[EXP[2]] * sqrt[abs[-9]]", 6},
           {"FIX[-2.8]", -3},
           {"FUP[-2.8]", -2},
           {"ROUND[-2.5]", -3},
           {"EXISTS[#<no>] + 2 * EXISTS[#<_x>]", 2}}) {
    const std::string text = expression;
    INFO(text);
    CHECK(value_of(text) == doctest::Approx(expected));
  }
}

TEST_CASE("a Fanuc's expressions differ where its manual says") {
  for (const auto& [expression, expected] :
       std::initializer_list<std::pair<const char*, double>>{{"FIX[-2.8]", -2},
                                                             {"FUP[-2.2]", -3},
                                                             {"12 AND 6", 4},
                                                             {"1 OR 6 AND 2", 3},
                                                             {"ATAN[-1,-1]", 225},
                                                             {"ATAN[1]", 45},
                                                             {"#1 EQ #0", 1},
                                                             {"#1 EQ 0", 0},
                                                             {"#1 + 2", 2}}) {
    const std::string text = expression;
    INFO(text);
    CHECK(value_of(text, Dialect::fanuc) == doctest::Approx(expected));
  }
  CHECK(run("G0 X1. Y1.|X#5 Y2.", in_dialect(Dialect::fanuc)).path() == "rapid X1 Y1, rapid Y2");
}

TEST_CASE("assignments take effect after their line") {
  CHECK(run("#1 = 2 #2 = 7|#1 = 3 G0 X#1 Y##1|#<My Size> = #1 * 2|X#<mysize> Y-#[1 + 1] Z#9")
            .path() == "rapid X2 Y7, rapid X6 Y-7");
}

TEST_CASE("system parameters show the state in the program's units") {
  CHECK(
      run("G10 L2 P2 X25.4|G55 G0 X50.8|G20 T3 M6|(debug,#5220 #5241 #5420 #<_x> #<_metric> #5400)")
          .path() == "rapid X76.2, tool 3, '2 1 2 2 0 3'");
  CHECK(run("O1|G10 L2 P1 X5.|G91 G1 X7. F9|(debug,#4001 #4003 #5001 #5021)").path() ==
        "line X7, '1 91 2 7'");
}

TEST_CASE("a faulty expression is refused") {
  check_refusals({{"G0 Y1 X[1/0]", "1:7: division by zero"},
                  {"G0 X[SQRT[-1]]", "not a finite number"},
                  {"#1 = [10 ** 400]", "not a finite number"},
                  {"G0 X[1 + ]", "1:10: expected a number"},
                  {"G0 X[1 ? 2]", "1:8: expected an operator or ']'"},
                  {"G0 X#<depth>", "#<depth> has not been set"},
                  {"G0 X#1.5", "no parameter #1.5"},
                  {"G0 X#9999", "no parameter #9999"},
                  {"#5221 = 3", "#5221 cannot be set"},
                  {"#<_x> = 3", "cannot be set"},
                  {"O1|#3000 = 7 (NO TOOL)", "alarm 7: NO TOOL"}});
}

TEST_CASE("only the first true branch runs, and the others are not worked out") {
  const std::string choice =
      "|o1 if [#1 EQ 0]|G0 X1|o1 elseif [1 / #1 EQ 1]|G0 X2|o1 else|G0 X3|o1 endif";
  CHECK(run("#1=0" + choice).path() == "rapid X1");
  CHECK(run("#1=1" + choice).path() == "rapid X2");
  CHECK(run("#1=2" + choice).path() == "rapid X3");
}

TEST_CASE("loops run, nest, break and continue") {
  CHECK(run("o1 while [#1 LT 2]|#1=[#1+1]|o2 repeat [#1]|G91 G0 X1|o2 endrepeat|Y1|o1 endwhile")
            .path() == "rapid X1, rapid Y1, rapid X2, rapid X3, rapid Y2");
  CHECK(
      run("o<a> do|#1=[#1+1]|o2 if [#1 EQ 2]|o<a> continue|o2 elseif [#1 EQ 4]|o<A> break|o2 endif|"
          "G0 X#1|o<a> while [1]|Y1")
          .path() == "rapid X1, rapid X3, rapid Y1");
  CHECK(run("o1 repeat [0]|G0 X1|o1 endrepeat|o2 while [0]|G0 X1|o2 endwhile|o3 do|G0 Y1|o3 while "
            "[0]")
            .path() == "rapid Y1");
}

TEST_CASE("a subroutine has its own arguments, names and labels, and returns a value") {
  const std::string factorial =
      "o<f> sub|#<n> = #1|o1 if [#1 LE 1]|o<f> return [1]|o1 endif|"
      "o<f> call [#1 - 1]|o<f> endsub [#<n> * #<_value>]|";
  CHECK(run("#1=9 #<n>=8|o1 if [1]|" + factorial + "o<f> call [5]|o1 endif|G0 X#<_value> Y#1 Z#<n>")
            .path() == "rapid X120 Y9 Z8");
  CHECK(run("#2=7|o[2*5] call [3]|M30|o10 sub|G0 X#1 Y#2|o10 endsub").path() == "rapid X3");
}

TEST_CASE("M98 calls a numbered program after the other words on its line") {
  const std::string sub = "|M30|O0012|G91 G0 X1.|M99";
  CHECK(run("G0 Y1. M98 P12 L2|Z1." + sub).path() == "rapid Y1, rapid X1, rapid X2, rapid Z1");
  CHECK(run("M98 P20012|M98 P12 L0" + sub).path() == "rapid X1, rapid X2");
  CHECK(run("G2 I1. F9 M98 P12" + sub).motions().at(0).arc.turns == -1);
  CHECK(run("M97 P5 L2|M30|N5 G91 G0 X1|M99").path() == "rapid X1, rapid X2");
  CHECK(run("M98 P1|G0 X1.|N7 G0 Y1.|M30|O1|M99 P7").path() == "rapid Y1");
}

TEST_CASE("a local subprogram can call one that stands before it") {
  CHECK(run("M97 P20|M30|N10 G0 X1|M99|N20 M97 P10|G0 Y2|M99").path() == "rapid X1, rapid Y2");
}

TEST_CASE("Fanuc's IF, GOTO, WHILE and G65 steer a program") {
  CHECK(run("N1 #1=#1+1|G0 X#1|IF [#1 LT 2] GOTO 1|IF[#1EQ2]THEN#2=5|IF [0] THEN "
            "#2=1/0|GOTO9|X9.|N9 Y#2")
            .path() == "rapid X1, rapid X2, rapid Y5");
  CHECK(run("WHILE [#1 LT 2] DO1|#1=#1+1|DO2|G0 X#1|GOTO 5|END2|N5 END1").path() ==
        "rapid X1, rapid X2");
  CHECK(
      run("#24=7|G65 P9010 X2. D3. M4 L2|Z#24|M30|O9010|G91 G0 X#24 Y[#7+#13]|#24=0|M99").path() ==
      "rapid X2 Y7, rapid X4 Y14, rapid Z7");
}

TEST_CASE("a broken structure is refused") {
  check_refusals(
      {{"o1 while [1]|G0 X1", "1:0: no 'endwhile' with the label 1"},
       {"o1 if [1]|o2 endif", "1:0: no 'endif'"},
       {"o1 if [1]|o2 repeat [1]|o1 endif|o2 endrepeat", "3:0: this line belongs to no open"},
       {"o1 else", "no open branch"},
       {"o1 break", "no open branch"},
       {"o1 if|o1 endif", "expected a condition"},
       {"o1 sub", "no 'endsub'"},
       {"o1 return", "no O-word call"},
       {"o<gone> call", "subprogram gone is not found"},
       {"M98 P1|M30|O1|M99|O1|M99", "defined twice"},
       {"M98", "no P word"},
       {"GOTO 5|M30|O2|N5 M99", "no line N5"},
       {"G0 X1|M99", "2:1: M99 in the main program"}});
  CHECK(read(Program::from_text("M98 P1\nM30\nO1\nG0 X1.")).errors.at(0).message ==
        "the file ends inside a subprogram");
}

}  // namespace
}  // namespace kerf::test
