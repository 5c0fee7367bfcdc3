"""Shifts in the optimum of an Ornstein-Uhlenbeck process on a tree (Khabbazian 2016, chapter 2)."""
