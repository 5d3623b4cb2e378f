(* The non-planar double box of spinning black-hole scattering: section 4.3 of arXiv:2507.11140.
   Lines 1 to 4 are linear, and 8 and 9 are numerators. The paper cuts lines 5, 6 and 7.

   syzibp reduce examples/blackhole.m --targets examples/blackhole.targets --cut 5,6,7 --at d=1234/567,y=17/5 --modulus 2^61-1 *)

Internal = {l1, l2};
External = {u1, u2, q};
Propagators = {
  2 u1 l1, -2 u2 l1, 2 u1 l2, -2 u2 (l1 - l2),
  l1^2, l2^2, (l1 - l2 - q)^2,
  (l1 - q)^2, (l2 + q)^2
};
Replacements = {u1^2 -> 1, u2^2 -> 1, u1 u2 -> y, q^2 -> -1, u1 q -> 0, u2 q -> 0};
