package web

import (
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/quasi/quasi/schemas"
)

// A summary is a population's line in the list of populations.
type summary struct {
	// Handle stands for the key, which may be long, or not text at all.
	Handle    string `json:"handle"`
	Name      string `json:"name"`
	RowsSeen  int64  `json:"rowsSeen"`
	Rows      int    `json:"rows"`
	Variables int    `json:"variables"`
	// FamilyCount is nil when families are turned off.
	FamilyCount *int     `json:"familyCount"`
	Outliers    *int     `json:"outliers"`
	Clusters    int      `json:"clusters"`
	Uncovered   int      `json:"uncovered"`
	Backbone    int      `json:"backbone"`
	Best        *float64 `json:"best"`
}

func summarize(result *schemas.Result) summary {
	s := summary{
		Handle:    handleOf(result.Population),
		Name:      shorten(result.Population),
		RowsSeen:  result.RowsSeen,
		Rows:      result.Rows,
		Variables: result.Variables,
		Outliers:  result.Outliers,
		Best:      result.Best,
		Clusters:  len(result.Clusters),
		Uncovered: result.Uncovered,
		Backbone:  len(result.Backbone) - strings.Count(result.Backbone, "#"),
	}
	if result.Families != nil {
		s.FamilyCount = new(len(result.Families))
	}
	return s
}

func handleOf(key string) string { return strconv.FormatUint(xxh3.HashString(key), 36) }

// A population is what a sink remembers of one key.
type population struct {
	summary summary
	history history
}

// frozen returns a copy that may be read without the sink's lock.
func (p *population) frozen() *population { return &population{p.summary, p.history.clone()} }

// view returns the newest view, with the history. Its slider stops at the earlier pictures given, and at the newest result.
func (p *population) view(earlier []*picture) *view {
	v := &view{summary: p.summary, Number: p.history.added - 1}
	if newest := p.history.newest(); newest != nil {
		v = newest.view()
	}
	if len(p.history.moments) > 0 {
		v.History = p.history.view(earlier)
	}
	return v
}
