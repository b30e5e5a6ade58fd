objective value:                                42.25
x1                                                  1 	(obj:14)
x4                                                  1 	(obj:17)
a_rather_long_name(3,4)                             1 	(obj:10)
flow                                              2.5 	(obj:0.5)
