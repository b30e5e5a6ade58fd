package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
)

// read passes the rows of the inputs to take, with notes and progress on standard error. An error of take gets the file's name.
func (f *inputFlags) read(cmd *cobra.Command, inputs []string, take func(path string, rows *kernel.Batch) error) error {
	options, finishReading, err := f.fileOptions(cmd)
	if err != nil {
		return err
	}
	defer finishReading()
	paths, err := files.List(inputs)
	if err != nil {
		return err
	}
	return files.Read(cmd.Context(), paths, options, func(path string, rows *kernel.Batch) error {
		switch err := take(path, rows); {
		case err == nil:
			return nil
		case path == standardStream:
			return fmt.Errorf("standard input: %w", err)
		default:
			return fmt.Errorf("%s: %w", path, err)
		}
	})
}
