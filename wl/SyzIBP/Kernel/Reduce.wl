(* SyzReduce, SyzRules and SyzMasters. *)

Options[SyzMasters] = {"Values" -> {}, "Cut" -> {}, "Symmetries" -> True, "PreferDots" -> False, "Progress" -> True};
Options[SyzReduce] = Options[SyzRules] = Join[
  Options[SyzMasters],
  {Modulus -> 0, "Series" -> None, "PreferredMasters" -> {}},
  {"SpanningCuts" -> False, "Threads" -> Automatic, "MemoryLimit" -> Infinity}
];

SyzReduce[expression_, families_, options : OptionsPattern[]] /; ! MatchQ[families, _Rule] :=
  call[SyzReduce, {options}, withFamilies[families, withSettings[expression, reduceExpression]]];
SyzReduce[___] := wrongArguments[SyzReduce];

SyzRules[expression_, families_, options : OptionsPattern[]] /; ! MatchQ[families, _Rule] :=
  call[SyzRules, {options}, withFamilies[families, withSettings[expression, reductionRules]]];
SyzRules[___] := wrongArguments[SyzRules];

SyzMasters[families_, options : OptionsPattern[]] := call[SyzMasters, {options}, withFamilies[families, masters[None]]];
SyzMasters[families_, sector : Except[_Rule], options : OptionsPattern[]] :=
  call[SyzMasters, {options}, withFamilies[families, masters[sectorIndices[sector]]]];
SyzMasters[___] := wrongArguments[SyzMasters];

masters[sector_] := Module[{found, unconfirmed},
  {found, unconfirmed} = ask["masters", familyFields[], basisFields[], valueField[valuesOption[{}]], "sector" -> sector];
  doubt[unconfirmed];
  spelled @@@ found
];

familyFields[] := Sequence["families" -> (specification /@ $families), "cut" -> cutLines[]];
basisFields[] := Sequence["symmetries" -> flag["Symmetries"], "prefer_dots" -> flag["PreferDots"]];
doubt[unconfirmed_] := If[unconfirmed =!= {}, warn["unconfirmed", brief[spelled @@@ unconfirmed]]];

familySymbols[] := Union @@ (#["Symbols"] & /@ $families);

(* The user's values, then the project's. Each symbol must occur in a family or in `elsewhere`. *)
valuesOption[elsewhere_] := Module[{given},
  given = Flatten[{option["Values", _Rule | {___Rule}, "a list of rules"]}];
  Scan[
    Which[
      ! symbolQ[First[#]], fail["symbol", brief[First[#]], "the left side of a rule in \"Values\""],
      ! MatchQ[Last[#], _Integer | _Rational], fail["setting", "Values", "rules to exact rational numbers", brief[#]],
      FreeQ[{familySymbols[], elsewhere}, First[#]],
        fail["unknown", brief[First[#]], brief[familySymbols[]]]
    ] &,
    given
  ];
  First /@ GatherBy[Join[given, Join @@ (#["Values"] & /@ $families)], First]
];

valueField[values_] := "values" -> ({placeOf[First[#]], arithmetic[Last[#]]} & /@ values);

withSettings[expression_, action_] := Block[{$values, $modulus, $series, $preferred, $known, $substitutions},
  With[{input = marked[expression]},
    checkStrays[input];
    $preferred = option["PreferredMasters", _List, "a list of integrals"];
    $values = valuesOption[{input, $preferred}];
    $modulus = option["Modulus", _Integer?NonNegative, "0 or a prime"];
    $series = option[
      "Series", None | {_?symbolQ, _Integer} | {_?symbolQ, _Integer, _Integer}, "{eps, order} or {eps, order, d0}"
    ];
    $substitutions = $values;
    $known = Join[familySymbols[], First /@ $values];
    If[$series =!= None,
      $series = Take[Append[$series, 4], 3];
      AppendTo[$known, First[$series]];
      AppendTo[$substitutions, $families[[1]]["Dimension"] -> Last[$series] - 2 First[$series]]
    ];
    action[input]
  ]
];

reductionRules[input_] := With[{targets = integralsIn[input]},
  Select[Thread[unmarked[targets] -> reduced[targets]], First[#] =!= Normal[Last[#]] &]
];

(* Each largest linear combination is reduced as one. What is left around them is a skeleton with slots. *)
reduceExpression[input_] := Block[{$count = 0},
  Module[{skeleton, sown, results},
    {skeleton, sown} = Reap[withSlots[input], slot];
    results = reduced[Join @@ sown];
    replaced[skeleton /. $substitutions, Array[slot, $count], results[[First[#]]] &]
  ]
];

newSlot[target_] := (Sow[target, slot]; slot[++$count]);

withSlots[x_] := Which[
  FreeQ[x, _integral], x,
  linearQ[x], newSlot[x],
  Head[x] === Plus, With[{terms = List @@ x},
    Total[withSlots /@ Select[terms, ! linearQ[#] &]] +
      Replace[Select[terms, linearQ], {{} -> 0, linear_ :> newSlot[Total[linear]]}]
  ],
  MemberQ[{List, Times, Power, Rule, Equal}, Head[x]], withSlots /@ x,
  True, x /. ((# -> newSlot[#]) & /@ integralsIn[x])
];

linearQ[_integral] := True;
linearQ[x_Plus] := AllTrue[List @@ x, linearQ];
linearQ[x_Times] := With[{factors = List @@ x},
  MatchQ[Select[factors, ! FreeQ[#, _integral] &], {_?linearQ}] && coefficientQ[Select[factors, FreeQ[#, _integral] &]]
];
linearQ[_] := False;

(* Any factor can ride along as one more variable, except in a series or modulo a prime. *)
coefficientQ[factors_] := FreeQ[factors, _SeriesData] &&
  ($series === None && $modulus === 0 || Complement[variablesIn[factors], $known] === {});

linearText[x_] := If[x === 0 || linearQ[x], arithmetic[x], fail["linear", brief[unmarked[x]]]];

reduced[targets_] := Module[{fields, found, unconfirmed, rows},
  fields = {
    familyFields[],
    basisFields[],
    valueField[$values],
    "targets" -> (arithmetic /@ targets),
    "preferred" -> (linearText /@ marked[$preferred]),
    "modulus" -> Replace[$modulus, 0 -> None],
    "series" -> Replace[$series, {eps_, rest__} :> {placeOf[eps], rest}],
    "spanning_cuts" -> flag["SpanningCuts"],
    "threads" -> Replace[option["Threads", Automatic | _Integer?Positive, "a positive integer"], Automatic -> None],
    "memory_limit" ->
      Replace[option["MemoryLimit", Infinity | _Integer?Positive, "a number of bytes"], Infinity -> None]
  };
  {found, unconfirmed, rows} = ask["reduce", Sequence @@ fields];
  doubt[unconfirmed];
  rows @@ Join[$variables /. $values, master /@ found]
];

master[k_Integer] := $preferred[[k]] /. $values;
master[{place_, indices_}] := spelled[place, indices];
