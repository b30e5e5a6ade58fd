package web

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/varnames"
	"github.com/quasi/quasi/kernel"
)

// A view is one result as the script draws it. Its JSON form is private to this package.
type view struct {
	summary
	// Number counts the population's results before this one.
	Number    int      `json:"number"`
	Goal      string   `json:"goal"`
	Settings  string   `json:"settings"`
	Symmetric bool     `json:"symmetric"`
	Weight    float64  `json:"weight"`
	Mean      *float64 `json:"mean,omitempty"`
	Diversity *float64 `json:"diversity,omitempty"`
	// Matrix is absent when only the summary and the history are held.
	Matrix *matrixView `json:"matrix,omitempty"`
	// History comes with a population's newest view only.
	History *historyView `json:"history,omitempty"`

	Families  []familyView `json:"families,omitempty"`
	Agreement float64      `json:"agreement"`
	// OneFamily starts the sentence about a family that is alone.
	OneFamily string `json:"oneFamily,omitempty"`
	// Shared and Common need two families.
	Shared       *sharedView       `json:"shared,omitempty"`
	Common       *heldView         `json:"common,omitempty"`
	Associations *associationsView `json:"associations,omitempty"`
	Blocks       []blockView       `json:"blocks,omitempty"`
	BlockCount   *int              `json:"blockCount,omitempty"`

	Sets       []setView  `json:"sets,omitempty"`
	Cores      bool       `json:"cores"`
	Limited    bool       `json:"limited"`
	Determined *heldView  `json:"determined,omitempty"`
	Front      *frontView `json:"front,omitempty"`
}

// A matrixView is the sample that the heat map draws. The script puts it in order.
type matrixView struct {
	IDs        []string  `json:"ids"`
	Objectives []float64 `json:"objectives,omitempty"`
	Weights    []float64 `json:"weights,omitempty"`
	// Variables is absent when the sample has all of them, and Names when they are x0, x1, ...
	Variables []int       `json:"variables,omitempty"`
	Names     []string    `json:"names,omitempty"`
	Backbone  patternView `json:"backbone"`
	// Cells has the rows one after another, each in whole words of 64 bits, the lowest bit first.
	Cells []byte `json:"cells"`
}

type setView struct {
	Index   int      `json:"index"`
	Family  string   `json:"family"`
	Size    int      `json:"size"`
	Near    int      `json:"near"`
	Best    *float64 `json:"best"`
	Mean    *float64 `json:"mean"`
	Optimal bool     `json:"optimal"`
	patternView
	Roles    string    `json:"roles"`
	Curve    [][2]int  `json:"curve,omitempty"`
	Overlaps []overlap `json:"overlaps,omitempty"`
}

type blockView struct {
	Size     int `json:"size"`
	Agreeing int `json:"agreeing"`
	// Names are the first variables of the block. Opposite has the places of those that are 1 where the first is 0.
	Names    []string `json:"names"`
	Opposite []int    `json:"opposite"`
}

func (s *snapshot) view() *view {
	result := s.result
	v := &view{
		summary: summarize(result),
		Goal:    result.Goal, Symmetric: result.Symmetric, Weight: result.Weight, Mean: result.Mean, Diversity: result.Diversity,
		Matrix: s.matrix(), Associations: s.associations(),
		Cores: s.hasCores(), Limited: s.limited,
	}
	s.addFamilies(v)
	s.addBlocks(v)
	for k, overlaps := range s.overlaps() {
		v.Sets = append(v.Sets, s.setView(&s.sets[k], overlaps))
	}
	if s.front != nil {
		v.addFront(s.front)
		v.Settings = "mode " + s.options.Mode.String()
		return v
	}
	v.Settings = describe(s.options)
	if !v.Cores { // Of cores it would say once more what Common says.
		v.Determined = s.determined()
	}
	return v
}

func (s *snapshot) matrix() *matrixView {
	m := &matrixView{IDs: []string{}, Backbone: s.patternView(s.result.Backbone), Cells: []byte{}}
	if len(s.variables) < s.result.Variables {
		m.Variables = s.variables
	}
	if s.result.Names != nil {
		m.Names = s.names(s.variables)
	}
	for _, row := range s.rows {
		m.IDs = append(m.IDs, shorten(row.id))
		if s.result.Goal != "" {
			m.Objectives = append(m.Objectives, row.objective)
		}
		if s.result.Weight > 0 {
			m.Weights = append(m.Weights, row.weight)
		}
		for _, word := range row.bits {
			m.Cells = binary.LittleEndian.AppendUint64(m.Cells, word)
		}
	}
	return m
}

func (s *snapshot) setView(set *shownSet, overlaps []overlap) setView {
	v := setView{
		Index: set.index, Family: set.Family, Size: set.Size, Near: len(set.Near), Best: set.Best, Mean: set.Mean,
		patternView: s.patternView(set.Pattern), Roles: s.roles(set.group), Overlaps: overlaps,
	}
	for _, point := range set.curve {
		v.Curve = append(v.Curve, [2]int{point.Size, point.Consistent})
	}
	return v
}

func (s *snapshot) addBlocks(v *view) {
	blocks := s.result.Blocks
	if blocks == nil {
		return
	}
	v.BlockCount = new(len(blocks))
	for _, block := range blocks[:min(len(blocks), maxBlocks)] {
		listed := block.Variables[:min(len(block.Variables), maxBlockNames)]
		opposite := slices.DeleteFunc(upTo(len(listed)), func(i int) bool { return !slices.Contains(block.Opposite, listed[i]) })
		v.Blocks = append(v.Blocks, blockView{len(block.Variables), block.Agreeing, s.names(listed), opposite})
	}
}

func (s *snapshot) names(variables []int) []string {
	names := make([]string, len(variables))
	for i, variable := range variables {
		names[i] = s.name(variable)
	}
	return names
}

func (s *snapshot) name(variable int) string {
	if s.result.Names == nil {
		return varnames.Default(variable)
	}
	return shorten(s.result.Names[variable])
}

func shorten(text string) string {
	if len(text) <= maxTextBytes {
		return text
	}
	return strings.ToValidUTF8(text[:maxTextBytes], "") + "…"
}

// describe names the settings that shape the answer, and none where they are those that look for families and their cores.
func describe(options kernel.Options) string {
	var parts []string
	if options.Families > 0 {
		parts = append(parts, fmt.Sprintf("asked for %d families", options.Families))
	}
	if !options.BuildsCores() {
		parts = append(parts, describeSets(options)...)
	}
	if options.Symmetric {
		parts = append(parts, "symmetric: a row and its complement are one solution")
	}
	return strings.Join(parts, " · ")
}

func describeSets(options kernel.Options) []string {
	stop := "adaptive stop"
	switch {
	case options.MinConsistent > 0:
		stop = fmt.Sprintf("at least %d consistent", options.MinConsistent)
	case options.Alpha > 0:
		stop = fmt.Sprintf("alpha %v", options.Alpha)
	case options.Size > 0:
		stop = fmt.Sprintf("size %d", options.Size)
	}
	parts := []string{"mode " + options.Mode.String(), stop, "effort " + options.Effort.String()}
	if options.Tolerance > 0 {
		parts = append(parts, fmt.Sprintf("tolerance %v", options.Tolerance))
	}
	return parts
}
