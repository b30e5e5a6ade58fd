package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

func init() { sections["memory"] = benchMemory }

// benchMemory measures the quasi command from outside, on rows with an id and an objective.
func benchMemory(t *table) error {
	if _, err := residentPeak(os.Getpid()); err != nil {
		return fmt.Errorf("peak memory is read from Linux's /proc: %w", err)
	}
	scratch, err := os.MkdirTemp("", "quasi-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	million := writeGenerations(scratch, 1_000_000, 2000)
	analyze := func(files []string) usage { return usageOf("analyze", folderOf(scratch, files, 1)) }
	stream := func(files []string, copies, capacity int) usage {
		return usageOf("stream", "--from", folderOf(scratch, files, copies), "--capacity", strconv.Itoa(capacity),
			"--state", must(os.MkdirTemp(scratch, "state")))
	}

	const matrix, allowed = 250e6, (3*250e6 + 100e6) / 250e6
	large, small := analyze(million), analyze(million[:len(million)/10])
	t.atMost("peak memory of analyze at 1,000,000 × 2,000 ÷ the matrix", large.peak, megabytes(matrix), allowed)
	t.atMost("the same ÷ with families off", large.peak, usageOf("analyze", folderOf(scratch, million, 1), "--families", "off").peak, 1.1)
	t.atMost("peak memory of stream with an R of that size, over 20 million rows, with checkpoints ÷ the matrix", stream(million, 20, 1_000_000).peak, megabytes(matrix), allowed)
	t.atMost("peak memory of stream over 100 million rows ÷ 10 million", stream(million, 100, 10_000).peak, stream(million, 10, 10_000).peak, 1.25)

	wide := analyze(writeGenerations(scratch, 100_000, 20_000))
	t.atMost("processor time of analyze at 1,000,000 × 2,000 ÷ a tenth of the rows", large.busy, small.busy, tenfold)
	t.atMost("its peak memory", large.peak, small.peak, tenfold)
	t.atMost("processor time of analyze at 100,000 × 20,000 ÷ a tenth of the columns", wide.busy, small.busy, tenfold)
	t.atMost("its peak memory", wide.peak, small.peak, tenfold)
	return nil
}

// writeGenerations writes 20 noisy families as 100 Arrow files, and returns their paths.
func writeGenerations(scratch string, rows, variables int) (paths []string) {
	const files = 100
	all, folder := noisyFamilies(rows, variables, 20), must(os.MkdirTemp(scratch, "rows"))
	for row := range rows {
		all.IDs, all.Objective = append(all.IDs, "s"+strconv.Itoa(row)), append(all.Objective, float64(row*7919%100_003))
	}
	for i := range files {
		part, path := all.Slice(i*rows/files, (i+1)*rows/files), filepath.Join(folder, strconv.Itoa(i))
		paths = append(paths, must(path, os.WriteFile(path, must(schemas.EncodeArrow(&part, "cost")), 0o666)))
	}
	return paths
}

// folderOf returns a new folder that has the files some times over, as links.
func folderOf(scratch string, files []string, copies int) string {
	folder := must(os.MkdirTemp(scratch, "input"))
	for i := range copies * len(files) {
		must(0, os.Link(files[i%len(files)], filepath.Join(folder, strconv.Itoa(i)+".arrows")))
	}
	return folder
}

type usage struct{ peak, busy figure }

func usageOf(args ...string) usage {
	return usageToEnd(exec.Command(must(testenv.BuildBinary()), append(args, "--minimize", "cost")...))
}

// usageToEnd runs the command. It polls for the peak, because the figure that wait4 gives includes this process's own.
func usageToEnd(cmd *exec.Cmd) usage {
	var log strings.Builder
	cmd.Stderr = &log
	must(0, cmd.Start())
	var peak int64
	for {
		latest, err := residentPeak(cmd.Process.Pid)
		if err != nil {
			break
		}
		peak = latest
		time.Sleep(2 * time.Millisecond)
	}
	if err := cmd.Wait(); err != nil {
		panic(fmt.Errorf("%v: %w\n%s", cmd, err, &log))
	}
	return usage{megabytes(peak), duration(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime())}
}

// residentPeak fails once the process has ended.
func residentPeak(process int) (bytes int64, err error) {
	status, readErr := os.ReadFile(fmt.Sprintf("/proc/%d/status", process))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(line, &bytes)
	return bytes << 10, errors.Join(readErr, err)
}
