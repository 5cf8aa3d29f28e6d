"""The mixed-integer models, their relaxations, and the one adapter to HiGHS."""
