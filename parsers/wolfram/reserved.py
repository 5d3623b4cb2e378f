"""Names that mean something to Mathematica, and so must not pass for a user's symbols."""


def name_set(names: str) -> frozenset[str]:
    return frozenset(names.split())


NO_VALUES = name_set("Infinity ComplexInfinity Indeterminate Null Nothing $Failed $Aborted True False")

# A call of one of these is never an indexed symbol such as m[1], whether or not we can evaluate it.
BUILT_IN_HEADS = name_set(
    """Abs Apply Association Binomial Blank Boole Ceiling Coefficient Complex Divide Dot Environment Equal Expand Factor
    Factorial First Floor FromDigits Function Get Hold Identity IdentityMatrix If Import Join KroneckerDelta Last Length
    List Lookup Map Max Min Minus Mod NextPrime NonCommutativeMultiply Operator Out Part Pattern Plus Power Prime
    Quotient RandomInteger RandomPrime RandomReal Range Rational Rationalize Rule RuleDelayed Sequence Set Sign Simplify
    Slot Solve Span Sqrt Subtract Sum Table Times Together Total UnitVector"""
)
