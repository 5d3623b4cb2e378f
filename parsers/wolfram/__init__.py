"""Wolfram Language text: its grammar, its trees, and an evaluator that can only compute, never act."""
