// Package schemas says what goes into quasi and what comes out: batches of solutions, results and labels.
// It has their Go types, their JSON and Arrow schemas, and their codecs. It does no I/O.
package schemas
