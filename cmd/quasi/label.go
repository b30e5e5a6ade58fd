package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

type labelFlags struct {
	analyzeFlags
	job   jobFlags
	using string
	bits  bool
}

func newLabelCommand() *cobra.Command {
	var l labelFlags
	cmd := &cobra.Command{
		Use:   "label {INPUT... | --from URL --using URL --to URL}",
		Short: "Print the family of each solution",
		Long: `Label analyses its inputs as analyze does, and prints a line for each row, in the order of
the input: its id, its family or none for an outlier, and its distance to that family's consensus.

With --using it assigns the rows to the families of a stored result, in constant memory.
With --from it keeps labelling the rows of a Kafka topic, by the newest results of quasi stream.`,
		Example: `  quasi label examples/warehouses.csv --minimize cost --out labels.csv
  quasi label search.parquet --by generation --out labels.parquet
  quasi analyze huge.parquet --keep sample --capacity 100000 --out result.json
  quasi label huge.parquet --using result.json --out labels.parquet
  quasi label --from kafka://localhost:9092/solutions --using kafka://localhost:9092/clusters --to kafka://localhost:9092/tagged`,
		Args: cobra.ArbitraryArgs,
		RunE: l.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&l.using, "using", "", "assign rows to the families of the last result in `RESULTS`: a JSON file, or with --from a topic")
	flags.BoolVar(&l.bits, "bits", false, "also print each row as a string of 0 and 1")
	flags.StringVarP(&l.out, "out", "o", "", "write the labels to `PATH`: a .jsonl, .csv or .parquet file")
	l.add(flags)
	l.addTopicFlags(flags)
	return cmd
}

func (l *labelFlags) run(cmd *cobra.Command, inputs []string) error {
	if unused := givenAnalysisFlags(cmd.Flags()); l.using != "" && unused != nil {
		notef(cmd, "--using makes no analysis, so it ignores %s", strings.Join(unused, " and "))
	}
	if l.job.from == "" {
		return l.labelFiles(cmd, inputs)
	}
	if err := l.checkTopics(inputs); err != nil {
		return usageError(err)
	}
	return l.job.runJob(cmd, l.labelTopic)
}

func (l *labelFlags) labelFiles(cmd *cobra.Command, inputs []string) error {
	if err := cmp.Or(needsInputs(cmd, inputs), l.checkNoTopic()); err != nil {
		return usageError(err)
	}
	switch {
	case slices.ContainsFunc(inputs, isURL):
		return usageError(errors.New("an INPUT is a file: for a topic, use --from"))
	case l.using != "" && l.report != "":
		return usageError(errors.New("--using makes no analysis, so there is nothing for --report to show"))
	case l.using == "" && l.config.Options.Families == kernel.FamiliesOff:
		return usageError(errors.New("a label names a row's family, so label cannot work with --families off"))
	case l.using == standardStream && slices.Contains(inputs, standardStream):
		return usageError(errors.New("standard input can be read only once"))
	}
	if err := l.settle(cmd); err != nil {
		return err
	}
	sink, err := l.openSink(cmd, inputs)
	if err != nil {
		return err
	}
	defer sink.Discard()
	write := func(rows *kernel.Batch, labels []schemas.Label) error {
		if l.bits {
			schemas.AddBits(labels, rows)
		}
		return sink.Write(labels)
	}
	if l.using != "" {
		err = l.labelByResult(cmd, inputs, write)
	} else {
		err = l.labelByAnalysis(cmd, inputs, write)
	}
	if err != nil {
		return err
	}
	return sink.Close()
}

func (l *labelFlags) openSink(cmd *cobra.Command, inputs []string) (filesink.LabelSink, error) {
	switch {
	case namesFile(l.out):
		if err := cmp.Or(usageError(filesink.CheckLabelPath(l.out)), checkNotInput(l.out, append(slices.Clip(inputs), l.using)...)); err != nil {
			return nil, err
		}
		return filesink.CreateLabels(l.out)
	case wantsTable(cmd, l.format):
		return terminal.NewLabelTable(cmd.OutOrStdout()), nil
	}
	return filesink.NewLabelLines(cmd.OutOrStdout()), nil
}

func (l *labelFlags) labelByAnalysis(cmd *cobra.Command, inputs []string, write func(*kernel.Batch, []schemas.Label) error) error {
	var results outputs
	defer results.discard()
	if err := results.addReport(l.report, pageSubject(inputs, &l.input, l.by)); err != nil {
		return err
	}
	table, err := l.readTable(cmd, inputs)
	if err != nil {
		return err
	}
	results.add(table)
	if err := l.analyze(cmd, table.Source(), table.Steps(), &results); err != nil {
		return err
	}
	for rows, labels := range table.Labels() {
		if err := write(rows, labels); err != nil {
			return err
		}
	}
	return nil
}

func (l *labelFlags) labelByResult(cmd *cobra.Command, inputs []string, write func(*kernel.Batch, []schemas.Label) error) error {
	labeler, err := readLabeler(cmd, l.using)
	if err != nil {
		return fmt.Errorf("--using %s: %w", l.using, err)
	}
	var labels []schemas.Label
	position := 0
	l.input.offersBy = false
	return l.read(cmd, inputs, func(rows *kernel.Batch) error {
		if labels, err = labeler.Append(labels[:0], rows); err != nil {
			return err
		}
		for i := range labels {
			if labels[i].ID == "" {
				labels[i].ID = strconv.Itoa(position + i)
			}
		}
		position += len(labels)
		return write(rows, labels)
	})
}

func readLabeler(cmd *cobra.Command, path string) (*schemas.Labeler, error) {
	source := cmd.InOrStdin()
	if hasSuffix(path, ".parquet") {
		return nil, errors.New("the Parquet tables lack the names of the variables: store the result as JSON, with --out result.json")
	}
	if path != standardStream {
		file, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err)
		}
		defer file.Close()
		source = file
	}
	// Windows shells save redirected output with a byte-order mark, or as UTF-16.
	result, err := schemas.LastResult(transform.NewReader(source, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	return schemas.NewLabeler(result)
}
