package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/connectors/filesink"
	"github.com/quasi/quasi/connectors/filesource"
	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/connectors/terminal"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

type analyzeFlags struct {
	input       inputFlags
	config      pipeline.Config
	by          string
	format, out string
	report      string
}

// byFile is the value of --by that makes each file a step.
const byFile = "file"

func newAnalyzeCommand() *cobra.Command {
	var a analyzeFlags
	cmd := &cobra.Command{
		Use:   "analyze INPUT...",
		Short: "Find the families of the solutions in files",
		Long: `Analyze reads all inputs, finds the families of their solutions, and builds an exact
cluster for each. An input is a file, a folder, or - for standard input.

With --by it does so for each step of a search, and a family keeps its name from step to step.
With --min-consistent, --alpha or --size the clusters are those of the paper's Master Algorithm.`,
		Example: `  quasi analyze population.parquet
  quasi analyze examples/warehouses.csv --minimize cost --report report.html
  quasi analyze search.parquet --by generation --maximize fitness
  quasi analyze searches/ --maximize fitness --keep best --capacity 1000 --out clusters.parquet
  printf '1100\n1101\n0011\n0010\n' | quasi analyze - --size 2 --format json`,
		Args: needsInputs,
		RunE: a.run,
	}
	a.add(cmd.Flags())
	cmd.Flags().StringVarP(&a.out, "out", "o", "", "write the result to `PATH`: a .json, .jsonl or .parquet file")
	return cmd
}

// add adds the flags that analyze and label share.
func (a *analyzeFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&a.by, "by", "", "analyse each value of the column `COL` as one step of a search; \"file\" makes each file a step")
	a.input.add(flags)
	addRetentionFlags(flags, &a.config.Retention)
	addAnalysisFlags(flags, &a.config.Options)
	addFormatFlag(flags, &a.format)
	addReportFlag(flags, &a.report)
}

func (a *analyzeFlags) run(cmd *cobra.Command, inputs []string) error {
	if slices.ContainsFunc(inputs, isURL) {
		return usageError(errors.New("analyze reads files: for a topic, run quasi stream --from kafka://host:port/topic --exit-at-end --every 0"))
	}
	if err := a.settle(cmd); err != nil {
		return err
	}
	var results outputs
	defer results.discard()
	if a.config.Stepwise {
		results.history = terminal.NewHistory
	}
	if err := results.addPath(cmd, a.out, a.format, filesink.Create, inputs); err != nil {
		return err
	}
	if err := results.addReport(a.report, pageSubject(inputs, &a.input, a.by)); err != nil {
		return err
	}
	if a.config.Stepwise {
		table, err := a.readTable(cmd, inputs)
		if err != nil {
			return err
		}
		return a.analyze(cmd, table.Source(), table.Steps(), &results)
	}

	options, finishReading, err := a.input.fileOptions(cmd)
	if err != nil {
		return err
	}
	defer finishReading()
	options.ByColumns = a.config.Retention == kernel.Retention{Goal: a.input.goal()} // R keeps all rows
	source, err := filesource.New(inputs, filesource.Options{Files: options, Finished: finishReading})
	if err != nil {
		return usageError(err)
	}
	return a.analyze(cmd, source, 0, &results)
}

// settle completes the settings from the flags, and reports a wrong call.
func (a *analyzeFlags) settle(cmd *cobra.Command) error {
	a.config.Retention.Goal, a.config.Stepwise, a.input.offersBy = a.input.goal(), a.by != "", a.by == ""
	if a.by != byFile {
		a.input.step = a.by
	}
	if _, err := a.input.selection(); err != nil {
		return usageError(err)
	}
	return checkConfig(cmd, &a.config)
}

// analyze runs the pipeline over a source with so many steps, or 0, and completes its outputs.
func (a *analyzeFlags) analyze(cmd *cobra.Command, source pipeline.Source, steps int, results *outputs) error {
	ctx, status, stop := watchAnalysis(cmd, steps)
	err := pipeline.Run(ctx, a.config, source, pipeline.Tee(status, results.sink()))
	if stop(); err != nil {
		return err
	}
	return results.close()
}

func (a *analyzeFlags) readTable(cmd *cobra.Command, inputs []string) (*memory.Table, error) {
	table := &memory.Table{KeepOrder: a.by == byFile}
	return table, a.read(cmd, inputs, table.Add)
}

// read passes the rows of the inputs to take, with their steps if --by names any.
func (a *analyzeFlags) read(cmd *cobra.Command, inputs []string, take func(*kernel.Batch) error) error {
	return a.input.read(cmd, inputs, func(path string, rows *kernel.Batch) error {
		if a.by != byFile {
			return take(rows)
		}
		// The files of one folder go by their names within it.
		if within, err := filepath.Rel(inputs[0], path); err == nil && len(inputs) == 1 && within != "." {
			path = filepath.ToSlash(within)
		}
		stepped := *rows
		stepped.Steps = slices.Repeat([]string{path}, rows.Len())
		return take(&stepped)
	})
}
