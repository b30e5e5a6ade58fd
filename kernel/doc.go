// Package kernel finds the structure of a set of binary solutions, on two levels. A family is a group of rows that lie
// near each other, noise and all. A quasi-cluster is a set of rows that agree exactly on many variables, as defined by
// Glover, Hanafi and Palubeckis, "Bi-objective Optimization of Biclustering with Binary Data" (2020).
//
// The package does no I/O and reads no clock. A result depends only on the rows and the settings:
// never on the processor, the number of workers, or how the rows were cut into batches.
//
// # Use
//
// Put rows into a [Batch], and add it to a [ReferenceSet], whose [Retention] says which rows stay. Then ask the set:
//
//   - [ReferenceSet.Master], with [DefaultOptions], for its families and their clusters;
//   - [ReferenceSet.Solve] for the best single set, and [ReferenceSet.Pareto] for the best of every size;
//   - [ReferenceSet.Model] for the integer program that another solver can work on.
//
// Arrow records go in by [ReferenceSet.AddRecord] and [ReferenceSet.AddRecords], and the rows come out with their
// families by [ReferenceSet.NewRecord]. [ReferenceSet.MarshalBinary] saves a set. A [Classifier] assigns new rows to
// families that were found before. Options and Retention can be stored as JSON.
//
// # Map
//
// This package declares the types and checks the arguments. The work is done in internal packages,
// each of which uses only those above it here:
//
//	store     holds the rows, by rows and by columns, and decides which one leaves a full set
//	family    finds families in a sample, assigns all rows to them, and describes them
//	blocks    finds the groups of variables that move together
//	greedy    grows one set from one seed: the paper's constructions and the adaptive stop
//	biclique  has tabu search and branch and bound, on a graph that knows nothing of solutions
//	solve     puts sets and fronts to those solvers
//	master    covers the rows with sets: the paper's Master Algorithm, or one core for each family
//	model     builds and writes integer programs
//
// All of them do their work on bits through internal/bitvec at the module's root, which has the vector instructions.
package kernel
