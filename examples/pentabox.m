(* The massless pentabox: section 4.2 of arXiv:2507.11140. Lines 9 to 11 are numerators.

   syzibp reduce examples/pentabox.m --targets examples/pentabox.targets --at d=1234/567,s12=3,s13=17,s14=101,s23=43,s24=211 --modulus 2^61-1 *)

Internal = {l1, l2};
External = {p1, p2, p3, p4};
Propagators = {
  l1^2, (l1 - p1)^2, (l1 - p1 - p2)^2,
  (l2 - p1 - p2)^2, (l2 - p1 - p2 - p3)^2, (l2 - p1 - p2 - p3 - p4)^2, l2^2,
  (l2 - l1)^2,
  (l1 - p1 - p2 - p3)^2, (l1 - p1 - p2 - p3 - p4)^2, (l2 - p1)^2
};
Replacements = {
  p1^2 -> 0, p2^2 -> 0, p3^2 -> 0, p4^2 -> 0,
  p1 p2 -> s12/2, p1 p3 -> s13/2, p1 p4 -> s14/2, p2 p3 -> s23/2, p2 p4 -> s24/2,
  p3 p4 -> -(s12 + s13 + s14 + s23 + s24)/2
};
