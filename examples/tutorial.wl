(* ::Package:: *)

(* ::Title:: *)
(*A tour of SyzIBP*)


(* ::Text:: *)
(*Run "syzibp install-wl" once in a terminal. Then open this file in Mathematica and evaluate it cell by cell.*)


Needs["SyzIBP`"]


(* ::Section:: *)
(*Define a family*)


(* ::Text:: *)
(*The equal-mass sunrise: its head, loop momenta, external momenta, denominators and scalar products. The last two lines are numerators.*)


sunrise = SyzFamily[F, {k, l}, {p}, {k^2 - m2, l^2 - m2, (k + l - p)^2 - m2, k.p, l.p}, {p.p -> s}]


(* ::Text:: *)
(*Its masters. IBP identities alone leave seven, and the symmetries between the three lines leave three.*)


masters = SyzMasters[sunrise, {1, 1, 1, 0, 0}]


(* ::Section:: *)
(*Reduce*)


(* ::Text:: *)
(*One integral, a list, or any expression that contains integrals. A sum is reduced as a whole and collected by masters.*)


dotted = SyzReduce[F[2, 1, 1, 0, 0], sunrise]


amplitude = SyzReduce[CF (d - 4) F[1, 1, 1, -2, 0] + CA Log[m2] F[2, 1, 1, 0, 0], sunrise]


(* ::Text:: *)
(*The same as rules, here in a basis of your choice and with LiteRed's head.*)


rules = SyzRules[j[F, 1, 1, 1, -2, 0], sunrise, "PreferredMasters" -> {j[F, 1, 1, 1, 0, 0], j[F, 2, 1, 1, 0, 0]}]


(* ::Section:: *)
(*Numbers, series and cuts*)


(* ::Text:: *)
(*Fixing symbols makes a reduction faster. With all of them fixed, a prime makes it faster still.*)


residues = SyzReduce[F[1, 1, 1, -20, 0], sunrise, "Values" -> {d -> 37/11, m2 -> 1, s -> 5}, Modulus -> 2^61 - 1]


(* ::Text:: *)
(*The coefficients as a series around d = 4 - 2 \[Epsilon], on the cut of all three lines.*)


series = SyzReduce[F[2, 1, 1, 0, 0], sunrise, "Series" -> {\[Epsilon], 1}, "Cut" -> {1, 2, 3}, "Values" -> {m2 -> 1}]


(* ::Section:: *)
(*Symbolic rules*)


(* ::Text:: *)
(*Rules that are symbolic in the indices reduce any integral with no index above the given ones. They need no engine, so you can save them with Put.*)


tadpole = SyzFamily[T, {k}, {}, {k^2 - m2}];
recurrence = SyzSymbolicRules[tadpole, {10}]


applied = T[3] //. recurrence


(* ::Section:: *)
(*Other programs*)


(* ::Text:: *)
(*Write the family as a Kira project and the rules for FORM. SyzImport reads the projects of Kira, FIRE and LiteRed.*)


folder = CreateDirectory[];
SyzExport[FileNameJoin[{folder, "kira"}], sunrise, "Kira"];
SyzExport[FileNameJoin[{folder, "rules.frm"}], rules, sunrise, "FORM"];
imported = SyzImport[FileNameJoin[{folder, "kira"}]];
imported["Propagators"]


DeleteDirectory[folder, DeleteContents -> True]
