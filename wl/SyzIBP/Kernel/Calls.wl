(* What every public function does: check its options, issue messages under its own name, and return $Failed. *)

SetAttributes[call, HoldRest];
call[f_, options_, body_] := Block[{$caller = f, $options, $variables = {}, position},
  Catch[$options = checkedOptions[f, Flatten[options]]; body, failure]
];

warn[tag_, arguments___] := With[{f = $caller}, Message[MessageName[f, tag], arguments]];
fail[tag_, arguments___] := (warn[tag, arguments]; Throw[$Failed, failure]);
wrongArguments[f_] := call[f, {}, fail["args", f::usage]];

optionName[name_Symbol] := SymbolName[name];
optionName[name_] := name;

checkedOptions[f_, given_] := Module[{known = optionName[First[#]] & /@ Options[f], options},
  options = (optionName[First[#]] -> Last[#]) & /@ Join[given, Options[f]];
  Scan[If[! MemberQ[known, First[#]], fail["option", First[#], f]] &, options];
  options
];

(* The value of an option, which must match a pattern. `meaning` says so in words. *)
option[name_, pattern_, meaning_] := With[{value = Replace[name, $options]},
  If[MatchQ[value, pattern], value, fail["setting", name, meaning, brief[value]]]
];

flag[name_] := option[name, True | False, "True or False"];
cutLines[] := option["Cut", {___Integer}, "a list of line numbers"];

(* Messages quote the user's expressions, which may be huge. *)
brief[expression_] := With[{whole = ToString[expression, InputForm]},
  If[StringLength[whole] > 200, StringTake[whole, 200] <> "...", whole]
];
