#!/usr/bin/env wolframscript
(* Checks an installed SyzIBP` against closed forms and a plain IBP identity: wolframscript -file run.wls *)

Get[FileNameJoin[{DirectoryName[DirectoryName[ExpandFileName[$InputFileName]]], "Kernel", "init.m"}]];

passed = 0;
failed = 0;
SetAttributes[check, HoldRest];
check[name_, test_] := If[TrueQ[Check[test, False]], passed++, failed++; Print["FAILED: ", name]];
zeroQ[x_] := FreeQ[x, $Failed] && Together[x] === 0;

bubble = SyzFamily[B, {k}, {p}, {k^2, (k + p)^2}, {p^2 -> s}];
check["the massless bubble", zeroQ[SyzReduce[B[2, 1], bubble] - (3 - d)/s B[1, 1]]];
check["a prime", SyzReduce[B[2, 1], bubble, "Values" -> {d -> 5, s -> 1}, Modulus -> 2^61 - 1] === (2^61 - 3) B[1, 1]];
check["a series", zeroQ[Normal[SyzReduce[B[2, 1], bubble, "Series" -> {eps, 1}]] - (2 eps - 1)/s B[1, 1]]];

tadpole = SyzFamily[T, {k}, {}, {k^2 - \[Mu][1]^2}, {}, "Dimension" -> D];
check["the user's own heads and symbols", zeroQ[SyzReduce[j[T, 2], tadpole] - (D - 2)/(2 \[Mu][1]^2) j[T, 1]]];

sunrise = SyzFamily[F, {k, l}, {p}, {k^2 - m2, l^2 - m2, (k + l - p)^2 - m2, k.p, l.p}, {p.p -> s}];
check["the masters of the sunrise", Length[SyzMasters[sunrise, {1, 1, 1, 0, 0}, "Symmetries" -> False]] === 7];

(* The identity of p . d/dk at the seed F[1, 1, 1, -2, 0] *)
identity = s F[1, 1, 1, -1, 0] - F[2, 1, 1, -3, 0] - F[1, 1, 2, -3, 0] - F[1, 1, 2, -2, -1] + s F[1, 1, 2, -2, 0];
check["an IBP identity", SyzReduce[identity, sunrise] === 0];
check["symbolic rules", zeroQ[(T[3] //. SyzSymbolicRules[tadpole, {3}]) - (D - 2) (D - 4)/(8 \[Mu][1]^4) T[1]]];

check["bad input", Quiet[SyzFamily[B, {k}, {p}, {k^2, (k + p)^2}, {}]] === $Failed];

(* The abort must arrive while the engine runs, and the next call must work. *)
check["a time limit", TimeConstrained[SyzReduce[F[1, 1, 1, -90, -90], sunrise], 2] === $Aborted];
check["a call after an abort", zeroQ[SyzReduce[B[2, 1], bubble] - (3 - d)/s B[1, 1]]];

Print[passed, " passed, ", failed, " failed"];
Exit[Min[failed, 1]];
