(* Lets Needs["SyzIBP`"] find the package through $Path. There Mathics3 gives a context for $InputFileName. *)
Get[FileNameJoin[{DirectoryName[If[FileExistsQ[$InputFileName], $InputFileName, FindFile["SyzIBP`"]]], "SyzIBP.wl"}]]
