"""How a round is decided: arrays and a seed in, a decision out.

Submissions and seats are numbered from 0. Everything that decides is integer arithmetic.
"""
