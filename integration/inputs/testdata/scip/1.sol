objective value:                                52.25
x1                                                  1 	(obj:19)
x5                                                  1 	(obj:16)
a_rather_long_name(3,4)                             1 	(obj:16)
flow                                              2.5 	(obj:0.5)
