"""Respondent-driven sampling, standard and anti-cluster (Khabbazian 2016, chapter 3)."""
