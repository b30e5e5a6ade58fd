# Solution for model obj
# Objective value = 42.25
x0 0
x1 1
x2 0
x3 0
x4 1
x5 0
x6 0
a_rather_long_name(3,4) 1
flow 2.5
