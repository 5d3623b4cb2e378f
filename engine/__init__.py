"""The mathematics: families, sectors, syzygies, rules, reduction and reconstruction."""
