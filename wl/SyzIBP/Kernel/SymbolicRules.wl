(* SyzSymbolicRules. The engine writes the rules with slots for the variables, the head and its label. *)

Options[SyzSymbolicRules] = {"Values" -> {}, "Cut" -> {}, "Symmetries" -> True, "Progress" -> True};

SyzSymbolicRules[family_, sector : Except[_Rule], options : OptionsPattern[]] :=
  call[SyzSymbolicRules, {options}, withFamilies[family, symbolicRules[sectorIndices[sector]]]];
SyzSymbolicRules[___] := wrongArguments[SyzSymbolicRules];

symbolicRules[sector_] := Module[{head, id, braces, doubts, rules},
  If[Length[$families] > 1, fail["input", "symbolic rules are found for one family at a time"]];
  {head, id, braces} = spellingOf[1];
  {doubts, rules} = ask[
    "rules", familyFields[], valueField[valuesOption[{}]], "sector" -> sector, "symmetries" -> flag["Symmetries"],
    "labelled" -> (id =!= None), "braces" -> braces
  ];
  Scan[warn["doubt", #] &, doubts];
  rules @@ Join[$variables, {head, id}]
];
