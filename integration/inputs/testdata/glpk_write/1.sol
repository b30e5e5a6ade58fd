c Problem:    
c Rows:       2
c Columns:    9
c Non-zeros:  10
c Status:     INTEGER OPTIMAL
c Objective:  obj = 52.25 (MAXimum)
c
s mip 2 9 o 52.25
i 1 20
i 2 1
j 1 0
j 2 1
j 3 0
j 4 0
j 5 0
j 6 1
j 7 0
j 8 1
j 9 2.5
e o f
