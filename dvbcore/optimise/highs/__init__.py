"""The one adapter to HiGHS."""
