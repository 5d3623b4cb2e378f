(* The equal-mass sunrise: section 3 of arXiv:2507.11140. Lines 4 and 5 are numerators.

   syzibp reduce examples/sunrise.m --targets examples/sunrise.targets *)

Internal = {l1, l2};
External = {p};
Propagators = {l1^2 - m2, l2^2 - m2, (l1 + l2 - p)^2 - m2, l1 p, l2 p};
Replacements = {p^2 -> s};
