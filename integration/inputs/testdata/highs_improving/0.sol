Objective 1.25
# Columns 9
x0 0
x1 0
x2 0
x3 0
x4 0
x5 0
x6 0
a_rather_long_name(3,4) 0
flow 2.5
Objective 42.25
# Columns 9
x0 0
x1 1
x2 0
x3 0
x4 1
x5 0
x6 0
a_rather_long_name(3,4) 1
flow 2.5
