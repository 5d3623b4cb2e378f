(* The massless one-loop bubble.

   syzibp reduce examples/bubble.m 'bubble[2,1]' *)

Internal = {k};
External = {p};
Propagators = {k^2, (k + p)^2};
Replacements = {p^2 -> s};
