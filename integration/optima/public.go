package main

import (
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quasi/quasi/integration/internal/cputime"
	"github.com/quasi/quasi/kernel"
)

// errNoData also describes the public instances, which are not part of the project.
var errNoData = errors.New(`name a folder with -data, or QUASI_TEST_DATA, that holds these files:
  kmis/NAME.txt.gz     a matrix of doi:10.1007/s10732-020-09452-y, one row a line, as 0 and 1
  kmis/best.csv        the columns instance (NAME), k and best_published, from doi:10.1007/s10732-022-09490-8
  fimi/NAME.dat.gz     mushroom and chess, one row a line, as the positions of its ones from 1
  fimi/front-NAME.csv  the known front, in the columns rows and columns`)

// A kmis is an instance of the maximum k-subset intersection problem, which is G² in mode 1.
type kmis struct {
	name      string
	rows      *kernel.Batch
	problem   kernel.Problem
	published int
}

func readKMIS(folder string) (instances []kmis, err error) {
	records, err := readRecords(filepath.Join(folder, "best.csv"))
	for _, record := range records {
		size, sizeErr := strconv.Atoi(record["k"])
		published, publishedErr := strconv.Atoi(record["best_published"])
		lines, linesErr := readLines(filepath.Join(folder, record["instance"]+".txt.gz"))
		rows := new(kernel.Batch)
		for _, line := range lines {
			row := make([]bool, len(line))
			for j := range row {
				row[j] = line[j] == '1'
			}
			err = errors.Join(err, rows.Append(row))
		}
		err = errors.Join(err, sizeErr, publishedErr, linesErr)
		instances = append(instances, kmis{record["instance"], rows, kernel.Problem{Mode: kernel.Mode1, Size: size}, published})
	}
	return instances, err
}

func runKMIS(ctx context.Context, w io.Writer, s settings) error {
	if s.data == "" {
		return errNoData
	}
	instances, err := readKMIS(filepath.Join(s.data, "kmis"))
	if err != nil {
		return err
	}
	results := newTable(w, "instance", "k", "published", "search", "found in", "stopped after")
	reached, exceeded := 0, 0
	for _, i := range instances {
		t, err := try(ctx, i.rows, i.problem, kernel.Search, s.limit, noTarget)
		if err != nil {
			return err
		}
		if t.Consistent >= i.published && t.foundIn <= s.limit {
			if reached++; t.Consistent > i.published {
				exceeded++
			}
		}
		results.add(i.name, i.problem.Size, i.published, t.Consistent, t.foundIn, t.time)
	}
	results.Flush()
	_, err = fmt.Fprintf(w, "With %v of processor time on one thread, the search reaches the published value on %d of %d instances and exceeds it on %d.\n",
		s.limit, reached, len(instances), exceeded)
	return err
}

// readTransactions reads lines that list their ones, counted from 1.
func readTransactions(path string) (*kernel.Batch, error) {
	lines, err := readLines(path)
	ones, variables := make([][]int, len(lines)), 0
	for i, line := range lines {
		for field := range strings.FieldsSeq(line) {
			item, err := strconv.Atoi(field)
			if err != nil || item < 1 {
				return nil, fmt.Errorf("%s:%d: %q is no item", path, i+1, field)
			}
			ones[i], variables = append(ones[i], item-1), max(variables, item)
		}
	}
	rows := new(kernel.Batch)
	for _, items := range ones {
		row := make([]bool, variables)
		for _, item := range items {
			row[item] = true
		}
		err = errors.Join(err, rows.Append(row))
	}
	return rows, err
}

// proveFront finds the front of a data set in mode 1 on one thread, and checks it against the known one.
func proveFront(ctx context.Context, folder, name string) (points int, took time.Duration, err error) {
	rows, rowsErr := readTransactions(filepath.Join(folder, name+".dat.gz"))
	known, knownErr := readRecords(filepath.Join(folder, "front-"+name+".csv"))
	if err := errors.Join(rowsErr, knownErr); err != nil {
		return 0, 0, err
	}
	began := cputime.Used()
	set, err := setOf(rows)
	if err != nil {
		return 0, 0, err
	}
	front, err := set.Pareto(ctx, kernel.Problem{Mode: kernel.Mode1}, kernel.SolverOptions{Effort: kernel.Exact, Workers: 1})
	if took = cputime.Used() - began; err != nil {
		return 0, 0, err
	}
	if !slices.EqualFunc(front.Points, known, func(point kernel.Solution, record map[string]string) bool {
		return point.Optimal && record["rows"] == strconv.Itoa(len(point.Members)) && record["columns"] == strconv.Itoa(point.Consistent)
	}) {
		return 0, 0, fmt.Errorf("the front of %s is not proved, or is not the known one", name)
	}
	return len(known), took, nil
}

// runFronts reports the least time of some repeats, reading excluded. Pyfim cannot list the closed sets of chess.
func runFronts(ctx context.Context, w io.Writer, s settings) error {
	if s.data == "" {
		return errNoData
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(s.count)*s.limit)
	defer cancel()
	folder := filepath.Join(s.data, "fimi")
	ours := func(name string) func() (int, time.Duration, error) {
		return func() (int, time.Duration, error) { return proveFront(ctx, folder, name) }
	}
	pyfim := func(algorithm string) func() (int, time.Duration, error) {
		return func() (int, time.Duration, error) {
			return askPeer(ctx, s, "closed", filepath.Join(folder, "mushroom.dat.gz"), algorithm)
		}
	}
	results := newTable(w, "job", "found", "processor time")
	for _, job := range []struct {
		name string
		run  func() (int, time.Duration, error)
	}{
		{"mushroom, front", ours("mushroom")},
		{"mushroom, closed sets by pyfim's fpgrowth", pyfim("fpgrowth")},
		{"mushroom, closed sets by pyfim's eclat", pyfim("eclat")},
		{"chess, front", ours("chess")},
	} {
		found, least := 0, s.limit
		for range s.count {
			count, took, err := job.run()
			if err != nil {
				return fmt.Errorf("%s: %w", job.name, err)
			}
			found, least = count, min(least, took)
		}
		results.add(job.name, found, least)
	}
	return results.Flush()
}

func readLines(path string) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := io.ReadAll(unpacked)
	return strings.Split(strings.TrimSpace(string(text)), "\n"), err
}

// readRecords reads a CSV file with a header.
func readRecords(path string) (records []map[string]string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	for i := 1; i < len(lines); i++ {
		record := map[string]string{}
		for j, name := range lines[0] {
			record[name] = lines[i][j]
		}
		records = append(records, record)
	}
	return records, err
}
