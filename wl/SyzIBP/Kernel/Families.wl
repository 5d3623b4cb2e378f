(* SyzFamily and SyzImport. Both give SyzFamily[data], which holds all that a later request needs. *)

Options[SyzFamily] = {"Dimension" -> Automatic, "Cut" -> {}, "ProblemNumber" -> Automatic};
Options[SyzImport] = {"Name" -> Automatic, "Cut" -> {}, "Values" -> Automatic, "ProblemNumber" -> Automatic};

$properties = {
  "Name", "LoopMomenta", "ExternalMomenta", "Propagators", "ScalarProducts", "Dimension", "Symbols", "Cut", "Values",
  "ProblemNumber"
};

SyzFamily[data_Association]["Properties"] := $properties;
SyzFamily[data_Association][property_String] :=
  If[MemberQ[$properties, property], data[property], Missing["NotAvailable"]];

(* InputForm stays whole, so that Put and Save keep a family. *)
Scan[
  (Format[SyzFamily[data_Association], #] :=
    SequenceForm["SyzFamily[", data["Label"], ", <", data["Size"], " propagators>]"]) &,
  {OutputForm, StandardForm, TraditionalForm}
];

SyzFamily[name_, loops_List, {}, propagators_List] := SyzFamily[name, loops, {}, propagators, {}];
SyzFamily[
  name_, loops_List, legs_List, propagators_List, products : {(_Rule | _RuleDelayed) ...}, options : OptionsPattern[]
] := call[SyzFamily, {options}, define[name, loops, legs, propagators, (First[#] -> Last[#]) & /@ products]];
SyzFamily[] := wrongArguments[SyzFamily];
SyzFamily[_, __] := wrongArguments[SyzFamily];

define[name_, loops_, legs_, propagators_, products_] := Module[{dimension, data, described},
  dimension = Replace[option["Dimension", _, ""], Automatic :> Symbol["d"]];
  If[! (StringQ[name] || Head[name] === Symbol && FreeQ[Attributes[name], Protected]),
    fail["symbol", brief[name], "the name of the family"]
  ];
  If[! symbolQ[dimension], fail["symbol", brief[dimension], "the dimension"]];
  Scan[If[! symbolQ[#], fail["symbol", brief[#], "a momentum"]] &, Join[loops, legs]];
  data = Association[
    "Name" -> name, "Label" -> If[StringQ[name], name, label[name]], "Source" -> None,
    "LoopMomenta" -> loops, "ExternalMomenta" -> legs, "GivenPropagators" -> propagators, "ScalarProducts" -> products,
    "Dimension" -> dimension, "Cut" -> cutLines[], "Values" -> {}, "ProblemNumber" -> problemNumberOption[],
    "GivenSize" -> Length[propagators], "Spelling" -> {name, None, False}
  ];
  described = ask["define", "families" -> {specification[data]}] @@ $variables;
  SyzFamily[Join[data, Association[
    "Propagators" -> Join[propagators, Drop["Propagators" /. described, Length[propagators]]],
    "Size" -> ("Size" /. described),
    "Symbols" -> ("Symbols" /. described)
  ]]]
];

problemNumberOption[] := option["ProblemNumber", Automatic | _Integer?NonNegative, "a FIRE problem number"];

specification[data_] := object[
  "name" -> data["Label"],
  "cut" -> data["Cut"],
  "number" -> Replace[data["ProblemNumber"], Automatic -> None],
  Sequence @@ If[data["Source"] === None,
    With[{kinematic = kinematicText[Join[data["LoopMomenta"], data["ExternalMomenta"]]]},
      {
        "dimension" -> kinematic[data["Dimension"]],
        "loops" -> (kinematic /@ data["LoopMomenta"]),
        "externals" -> (kinematic /@ data["ExternalMomenta"]),
        "propagators" -> (kinematic /@ data["GivenPropagators"]),
        "products" -> ({kinematic[First[#]], kinematic[Last[#]]} & /@ data["ScalarProducts"])
      }
    ],
    {data["Source"], "bindings" -> ({First[#], placeOf[Last[#]]} & /@ data["Bindings"])}
  ]
];

(* A scalar product may also be written k.p, sp[k, p] or SPD[k, p]. *)
kinematicText[momenta_][expression_] := With[
  {plain = expression //. {
    Dot[a_, b_] :> a b,
    head_Symbol[a_] /; named["sp", "SP", "SPD"][head] :> a^2,
    head_Symbol[a_, b_] /; named["sp", "SP", "SPD"][head] :> a b
  }},
  Scan[
    If[! MemberQ[momenta, #] && ! (symbolQ[#] && FreeQ[#, Alternatives @@ momenta]), fail["exact", brief[#]]] &,
    If[ListQ[plain], {plain}, variablesIn[plain]]
  ];
  arithmetic[plain]
];

topologyQ[x_] := named["FCTopology"][Head[x]];

SyzImport[File[path_String], rest___] := SyzImport[path, rest];
SyzImport[path_String, options : OptionsPattern[]] :=
  call[SyzImport, {options}, import["path" -> ExpandFileName[path], None]];
SyzImport[path_String, name : _String | _Symbol, options : OptionsPattern[]] :=
  call[SyzImport, {options}, import["path" -> ExpandFileName[path], If[StringQ[name], name, label[name]]]];
SyzImport[topology_?topologyQ, options : OptionsPattern[]] := call[SyzImport, {options}, importTopology[topology]];
SyzImport[topologies : {__?topologyQ}, options : OptionsPattern[]] :=
  call[SyzImport, {options}, importTopology /@ topologies];
SyzImport[___] := wrongArguments[SyzImport];

importTopology[topology_] := With[{data = First[import["text" -> label[topology], None]]},
  With[{name = If[Replace["Name", $options] === Automatic, First[topology], data["Name"]]},
    SyzFamily[Join[data, Association["Name" -> name, "Spelling" -> {Symbol["GLI"], name, True}]]]
  ]
];

import[source_, name_] := Module[{found},
  found = ask["import", source, "name" -> name, "cut" -> cutLines[]];
  If[Length[found] > 1 && {Replace["Name", $options], problemNumberOption[]} =!= {Automatic, Automatic},
    fail["input", "the project has several families; choose one before giving it a name or a number"]
  ];
  Replace[imported[source, Sequence @@ #] & /@ found, {family_} :> family]
];

(* `head` and `symbols` build expressions from names, and `description` takes those symbols. *)
imported[source_, string_, head_, names_, symbols_, description_] := Module[{variables, name, data},
  variables = symbols[symbolNamed];
  name = Replace[option["Name", _Symbol | _String, "a symbol or a string"], Automatic :> head[symbolNamed]];
  data = Association @@ (description @@ variables);
  SyzFamily[Join[data, Association[
    "Name" -> name, "Label" -> string, "Source" -> source, "Bindings" -> MapThread[List, {names, variables}],
    "Spelling" -> {name, None, False},
    "Values" -> Replace[option["Values", Automatic | {___Rule}, "a list of rules"], Automatic :> data["Values"]],
    "ProblemNumber" -> Replace[problemNumberOption[], Automatic :> data["ProblemNumber"]]
  ]]]
];
