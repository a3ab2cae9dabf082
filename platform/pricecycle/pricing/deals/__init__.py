"""Promotions and markdowns, which are planned on top of the regular prices."""
