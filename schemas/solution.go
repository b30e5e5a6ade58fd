package schemas

// A Solution is a solver's answer: the one set of rows that it found, and not a single row, which is what "solution" means elsewhere.
type Solution struct {
	Cluster
	// Optimal is true only when the set is proved to be the best.
	Optimal bool `json:"optimal"`
	// Bound is a value that no set exceeds: a count of consistent variables if the size was given, and else a size.
	Bound int `json:"bound"`
	// Names is as in a Result. The points of a front leave it to the front.
	Names []string `json:"names,omitempty"`
}

// A Front is the Pareto front of size against consistent variables.
type Front struct {
	// Points are ordered by rising size.
	Points []Solution `json:"points"`
	Ideal  Point      `json:"ideal"`
	Nadir  Point      `json:"nadir"`
	// Names is as in a Result.
	Names []string `json:"names,omitempty"`
}

// A Point is a value for each of the two goals.
type Point struct {
	Size       int `json:"size"`
	Consistent int `json:"consistent"`
}
