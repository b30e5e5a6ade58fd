package schemas

import (
	"github.com/quasi/quasi/internal/varnames"
)

// ResultVersion is the version of the result format that this release writes.
const ResultVersion = 1

// A Result is the published outcome of one analysis of one population. Rows and variables count from 0.
type Result struct {
	Version int `json:"version"`
	// ID is a digest of everything else in the whole result, so equal ids mean equal bytes.
	ID string `json:"id"`
	// Part counts from 1 to Parts in a result that was split to fit a topic. Both are 0 in a whole one.
	Part  int `json:"part,omitempty"`
	Parts int `json:"parts,omitempty"`
	// Population is the message key, or empty when all rows are one population.
	Population string `json:"population"`
	// Step says which step of a search the rows are from, where each step gets a result of its own.
	Step Step `json:"step,omitempty"`
	// RowsSeen counts the rows read, and Rows those that the reference set held.
	RowsSeen int64 `json:"rows_seen"`
	Rows     int   `json:"rows"`
	// Weight is the sum of their weights, if they came with any.
	Weight    float64 `json:"weight,omitempty"`
	Variables int     `json:"variables"`
	Mode      string  `json:"mode"`
	Symmetric bool    `json:"symmetric,omitempty"`
	// Goal is "maximize" or "minimize" when the rows have an objective.
	Goal string `json:"goal,omitempty"`
	// Best is the best objective value in the reference set. Mean is the mean one, and comes with the families.
	Best *float64 `json:"best,omitempty"`
	Mean *float64 `json:"mean,omitempty"`
	// Names has the name of each variable. It is absent when they are x0, x1, ...
	Names []string `json:"names,omitempty"`

	// Families are ordered by falling weight. They and the next five fields are absent if families were turned off.
	Families []Family `json:"families,omitzero"`
	// Outliers counts the rows that are in no family.
	Outliers *int `json:"outliers,omitempty"`
	// Common has the assignments that are in the patterns of most families.
	Common []Common `json:"common,omitzero"`
	// Diversity is the mean distance between two rows.
	Diversity *float64 `json:"diversity,omitempty"`
	// Ended names the families that the population's result before this one had, and this one lacks.
	Ended []string `json:"ended,omitzero"`
	// Limited says that a limit ended the search for clusters early. No limit cuts the families.
	Limited bool `json:"limited,omitempty"`

	Clusters []Cluster `json:"clusters"`
	// Uncovered counts the rows that are neither in a cluster nor near one.
	Uncovered int `json:"uncovered"`
	// Backbone is the pattern of the whole reference set.
	Backbone   string       `json:"backbone"`
	Determined []Determined `json:"determined"`
	// Blocks are the groups of variables that move together, if they were asked for.
	Blocks []Block `json:"blocks,omitzero"`
	// Offsets has the next offset of each Kafka partition that the result reflects.
	Offsets map[int32]int64 `json:"offsets,omitempty"`

	// hasLaterFields marks a document that had fields which this release does not know.
	hasLaterFields bool
}

// Name returns the name of a variable.
func (r *Result) Name(variable int) string {
	if r.Names != nil {
		return r.Names[variable]
	}
	return varnames.Default(variable)
}

// A Family is a group of solutions that lie near each other. [kernel.Family] explains the fields that the two share.
type Family struct {
	// Name stays with the family from one result to the next, and never passes to another lineage of its population.
	Name string `json:"name"`
	// Born is the step, or else the rows seen, of the family's first result. Parent is the family that it split from.
	Born   Step   `json:"born,omitempty"`
	Parent string `json:"parent,omitempty"`
	Size   int    `json:"size"`
	// Weight is absent unless the rows came with weights.
	Weight     float64 `json:"weight,omitempty"`
	Spread     float64 `json:"spread"`
	Radius     int     `json:"radius"`
	Consistent int     `json:"consistent"`
	Exemplar   string  `json:"exemplar"`
	// Best and Mean are over the objective values of the members, and BestMember is the first that has the best.
	Best       *float64 `json:"best,omitempty"`
	BestMember string   `json:"best_member,omitempty"`
	Mean       *float64 `json:"mean,omitempty"`
	Marks      []Mark   `json:"marks"`
	Consensus  string   `json:"consensus"`
	Profile    string   `json:"profile"`
	Pattern    string   `json:"pattern"`
	// Members are ids, by arrival.
	Members []string `json:"members"`
	Flipped []string `json:"flipped,omitempty"`
	// Continued marks, in a part, the rest of the family with which the part before it ended.
	Continued bool `json:"continued,omitempty"`
}

// A Mark is an assignment that tells a family from the other rows, with the shares that have it among each.
type Mark struct {
	Variable int     `json:"variable"`
	Name     string  `json:"name"`
	Value    int     `json:"value"`
	Inside   float64 `json:"inside"`
	Outside  float64 `json:"outside"`
}

// Common is an assignment that is in the patterns of most families.
type Common struct {
	Variable int    `json:"variable"`
	Name     string `json:"name"`
	Value    int    `json:"value"`
	// Families counts the families that hold the value, and Against those that hold the other one.
	Families int `json:"families"`
	Against  int `json:"against"`
}

// A Block is a group of variables that move together. [kernel.Block] explains its fields.
type Block struct {
	Variables []int `json:"variables"`
	Opposite  []int `json:"opposite"`
	Agreeing  int   `json:"agreeing"`
}

// A Cluster is a set of solutions that agree on many variables.
type Cluster struct {
	Seed string `json:"seed"`
	// Members are ids, in the order picked.
	Members    []string `json:"members"`
	Size       int      `json:"size"`
	Consistent int      `json:"consistent"`
	// Pattern has '0' or '1' for each consistent variable and '#' for each other one.
	Pattern string `json:"pattern"`
	// Near are the other solutions within the tolerance of the pattern.
	Near []string `json:"near,omitempty"`
	// Flipped are the members and near solutions that count by their complement, in a symmetric analysis.
	Flipped []string `json:"flipped,omitempty"`
	// Best and Mean are over the objective values of the members.
	Best *float64 `json:"best,omitempty"`
	Mean *float64 `json:"mean,omitempty"`
	// Family names the family of the seed, if it has one.
	Family string `json:"family,omitempty"`
	// Continued marks, in a part, the rest of the cluster with which the part before it ended.
	Continued bool `json:"continued,omitempty"`
}

// Determined is a strongly determined variable: an assignment that is consistent in most clusters.
type Determined struct {
	Variable int    `json:"variable"`
	Name     string `json:"name"`
	Value    int    `json:"value"`
	// Clusters counts the clusters that hold the value, and Against those that hold the other one.
	Clusters int `json:"clusters"`
	Against  int `json:"against"`
}
