package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/quasi/quasi/internal/demo/island"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// writeInputs writes planted families, the record of a genetic algorithm, a sparse matrix and the manual's example.
func writeInputs(folder string) error {
	families := planted.Families(1, 4500, 700, 9, 0.02)
	for row := range families.Len() {
		families.Objective = append(families.Objective, float64(row*row%1009)/7)
	}
	model, search := island.New(1, 4, 25, 300), &kernel.Batch{Variables: 300}
	for range 40 {
		model.Step()
		rows := model.Rows()
		search.Bits, search.Objective = append(search.Bits, rows.Bits...), append(search.Objective, rows.Objective...)
	}
	saveAs := func(name string) func([]byte, error) error {
		return func(content []byte, err error) error {
			return errors.Join(err, os.WriteFile(filepath.Join(folder, name), content, 0o666))
		}
	}
	return errors.Join(
		saveAs("families.arrows")(schemas.EncodeArrow(families, "f")),
		saveAs("search.jsonl")(schemas.EncodeJSON(search, "f")),
		saveAs("sparse.jsonl")(schemas.EncodeJSON(planted.Uniform(1, 50, 125, 0.1), "")),
		saveAs("warehouses.csv")(os.ReadFile(filepath.Join(testenv.Root(), "examples", "warehouses.csv"))),
	)
}
