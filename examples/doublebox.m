(* The planar double box with one external mass: section 4.1 of arXiv:2507.11140. Lines 8 and 9 are numerators.

   syzibp reduce examples/doublebox.m --targets examples/doublebox.targets --at d=1234/567,s=3,t=17,m2=101 --modulus 2^61-1 *)

Internal = {l1, l2};
External = {p1, p2, p3};
Propagators = {
  l1^2, (l1 - p1)^2, (l1 - p1 - p2)^2,
  (l2 - p1 - p2)^2, (l2 - p1 - p2 - p3)^2, l2^2,
  (l2 - l1)^2,
  (l1 - p1 - p2 - p3)^2, (l2 - p1)^2
};
Replacements = {
  p1^2 -> 0, p2^2 -> 0, p3^2 -> 0,
  p1 p2 -> s/2, p2 p3 -> t/2, p1 p3 -> (m2 - s - t)/2
};
