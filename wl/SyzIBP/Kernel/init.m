(* Lets Needs["SyzIBP`"] find the package through $Path, without the paclet manager. *)
Get[FileNameJoin[{DirectoryName[FindFile[$InputFileName]], "SyzIBP.wl"}]]
