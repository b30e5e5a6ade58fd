Objective 1.25
# Columns -1 sparse
flow 2.5 8
Objective 52.25
# Columns -4 sparse
x1 1 1
x5 1 5
a_rather_long_name(3,4) 1 7
flow 2.5 8
