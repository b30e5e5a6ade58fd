package main

import (
	"fmt"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// The classes of section 7 of the paper. It does not publish its matrices, so these are made anew, as many as it has.
const (
	small      = "small"
	uniform    = "uniform"
	correlated = "correlated"
)

var (
	modes  = []kernel.Mode{kernel.Mode0, kernel.Mode1, kernel.Mode01}
	alphas = []float64{0.2, 0.4, 0.6, 0.8}

	uniformShapes = [][2]int{
		{25, 125}, {62, 125}, {125, 125}, {50, 250}, {125, 250}, {250, 250},
		{50, 500}, {100, 500}, {200, 500}, {300, 500}, {400, 500}, {500, 500},
	}
)

type matrix struct {
	class, recipe string
	*kernel.Batch
}

func (m matrix) shape() string { return fmt.Sprintf("%dx%d", m.Len(), m.Variables) }

// An instance is seeded G¹, with the Master Algorithm's first seed and L from α.
type instance struct {
	matrix
	problem kernel.Problem
}

// paperInstances returns each mode and α on count matrices of each kind, and a fifth as many of each correlated kind.
func paperInstances(count int) (instances []instance) {
	var seed uint64
	add := func(class, recipe string, count int, generate func() *kernel.Batch) {
		for range count {
			seed++
			m := matrix{class, recipe, generate()}
			for _, mode := range modes {
				for _, alpha := range alphas {
					instances = append(instances, instance{m, kernel.Problem{Mode: mode, Alpha: alpha}})
				}
			}
		}
	}
	for _, rows := range []int{12, 25, 62} {
		for _, density := range []float64{0.1, 0.2, 0.3, 0.4, 0.5} {
			add(small, fmt.Sprintf("%.0f%% ones", 100*density), count, func() *kernel.Batch { return planted.Uniform(seed, rows, 125, density) })
		}
	}
	for _, shape := range uniformShapes {
		add(uniform, "50% ones", count, func() *kernel.Batch { return planted.Uniform(seed, shape[0], shape[1], 0.5) })
	}
	for _, families := range []int{2, 5, 10} {
		for _, noise := range []float64{0.02, 0.05, 0.1} {
			recipe := fmt.Sprintf("%d families, %.0f%% noise", families, 100*noise)
			add(correlated, recipe, (count+4)/5, func() *kernel.Batch { return planted.Families(seed, 50, 2000, families, noise) })
		}
	}
	return instances
}
