package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

func init() { sections["folders"] = benchFolders }

// benchFolders reads folders with a solution in each file, as Gurobi writes them, and compares the time for each file.
func benchFolders(t *table) error {
	const few, many, variables = 1_000, 10_000, 200
	root, err := os.MkdirTemp("", "quasi-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(root)
	written := planted.Families(1, many, variables, 20, 0.01)
	var contenders []func()
	for _, count := range []int{many, few} {
		folder, want := filepath.Join(root, strconv.Itoa(count)), written.Slice(0, count)
		if err := writeSolutions(folder, &want); err != nil {
			return err
		}
		contenders = append(contenders, func() { err = cmp.Or(err, readSolutions(folder, &want)) })
	}
	times := fastest(3, contenders...)
	if err != nil {
		return err
	}
	times[0].value, times[1].value = times[0].value/many, times[1].value/few
	t.atMost("each of 10,000 solution files, against each of 1,000", times[0], times[1], 1.25)
	return nil
}

func writeSolutions(folder string, rows *kernel.Batch) error {
	err := os.Mkdir(folder, 0o755)
	for i := 0; i < rows.Len() && err == nil; i++ {
		text := fmt.Appendf(nil, "# Objective value = %d\n", i)
		for j := range rows.Variables {
			text = fmt.Appendf(text, "x[%d] %d\n", j, bitvec.Bit(rows.Row(i), j))
		}
		err = os.WriteFile(filepath.Join(folder, fmt.Sprintf("solution%d.sol", i)), text, 0o644)
	}
	return err
}

func readSolutions(folder string, want *kernel.Batch) error {
	paths, err := files.List([]string{folder})
	if err != nil {
		return err
	}
	var bits []uint64
	err = files.Read(context.Background(), paths, files.Options{}, func(_ string, rows *kernel.Batch) error {
		bits = append(bits, rows.Bits...)
		return nil
	})
	if err == nil && !slices.Equal(bits, want.Bits) {
		err = errors.New("the rows differ from those that were written")
	}
	return err
}
