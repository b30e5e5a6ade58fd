// Package input turns files and messages into batches of bits. The data goes one way, through these packages:
//
//	detect   tells the format of a file, from the table of formats
//	format/* read the bytes, and describe them as cells in the terms of package cell
//	reshape  turns tables of other shapes, such as long ones, into solutions with named values
//	pool     gathers such solutions until all their variables are known, and makes a table of them
//	roles    decides what each column of a table is: variable, id, objective, weight or step
//	pack     turns the cells into bits, and deals with bad rows
//
// A [Reader] takes files along that path. A [Decoder] takes messages, which need only format, roles and pack.
// Faults in the data are returned as errors at every stage.
package input
