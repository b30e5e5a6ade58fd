package kernel

// An Analysis is what [ReferenceSet.Master] finds.
// Its rows are indexes into the reference set, and hold until that set next changes.
type Analysis struct {
	// Families are ordered by falling weight. The slice is nil only with FamiliesOff, and then the next three are zero too.
	Families []Family
	// Outliers counts the rows that are in no family.
	Outliers int
	// Common lists the assignments that most families have in their patterns, by variable and then by value.
	Common []CommonAssignment
	// Diversity is the mean distance between two rows.
	Diversity float64

	Clusters []Cluster
	// Uncovered counts the rows that are neither in a cluster nor near one.
	Uncovered int
	// Limited is true when MaxClusters, or the budget for seeds that yield no set, ended the search while seeds were left.
	Limited bool
	// Backbone is the pattern of the whole reference set.
	Backbone string
	// Determined lists the strongly determined variables, by variable and then by value.
	Determined []Assignment

	// Blocks is nil unless Options.Blocks asked for it.
	Blocks []Block
}

// A Family is a group of rows that lie near each other. Families do not overlap. Distances count differing variables,
// and all shares and means count a row by its weight.
type Family struct {
	// Members are the rows, by arrival.
	Members []int
	// Flipped are the members that count by their complement, in a symmetric analysis.
	Flipped []int
	// Weight is the sum of the members' weights.
	Weight float64
	// Consensus has '0' or '1' for each variable: the value of most members.
	Consensus string
	// Spread is the members' mean distance to the consensus, and Radius the distance beyond which a row is no member.
	Spread float64
	Radius int
	// Profile has a digit for each variable: its share of ones, in ninths.
	Profile string
	// Pattern has the value of each variable on which the share Options.Agreement of the members agree, and '#' for
	// each other one. Consistent counts the former.
	Pattern    string
	Consistent int
	// Marks are up to 10 assignments that best tell the family from the other rows, the best first.
	Marks []Mark
	// Exemplar is the member nearest the consensus.
	Exemplar int
}

// A Mark is a value of a variable, with the shares of the rows that have it inside and outside a family.
type Mark struct {
	Variable, Value int
	Inside, Outside float64
}

// A CommonAssignment is a value of a variable, with the number of families whose patterns have it,
// and the number whose patterns have the other value.
type CommonAssignment struct {
	Variable, Value   int
	Families, Against int
}

// A Block is a group of variables that move together: in most rows, all of them differ from one setting or none does.
type Block struct {
	Variables []int
	// Opposite are those of the variables that are 1 where the first is 0.
	Opposite []int
	// Agreeing counts the rows in which the whole block moves together.
	Agreeing int
}

// A Cluster is a set of rows that agree on many variables.
type Cluster struct {
	// Members are the rows in the order picked. The first is the seed.
	Members []int
	// Near are the other rows within the tolerance of the pattern, by arrival.
	Near []int
	// Flipped are the members and near rows that count by their complement, in a symmetric analysis.
	Flipped []int
	// Pattern has '0' or '1' for each consistent variable and '#' for each other one.
	Pattern string
	// Consistent counts the consistent variables.
	Consistent int
	// Curve is what [ReferenceSet.Curve] returns for the seed. Only the adaptive stop, which needs it, fills it in.
	Curve []CurvePoint
}

// An Assignment is a value of a variable, with its higher-order frequency.
type Assignment struct {
	Variable int
	Value    int
	// Clusters counts the clusters in which the assignment is consistent.
	Clusters int
	// Against counts the clusters in which the other value is.
	Against int
}

// A CurvePoint is the count of consistent variables that a construction has at some size.
type CurvePoint struct {
	Size, Consistent int
}
