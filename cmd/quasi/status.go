package main

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/quasi/quasi/internal/progress"
	"github.com/quasi/quasi/pipeline"
)

// A statusLine rewrites one line of a terminal, once the work has proved to be long.
type statusLine struct {
	screen       io.Writer
	began, drawn time.Time
	width        int
}

func (s *statusLine) show(text string) {
	const longWork, pause = 300 * time.Millisecond, 100 * time.Millisecond
	if time.Since(s.began) < longWork || time.Since(s.drawn) < pause {
		return
	}
	text = fmt.Sprintf("%.1fs: %s (Ctrl-C stops)", time.Since(s.began).Seconds(), text)
	s.drawn, s.width = time.Now(), max(s.width, len(text))
	fmt.Fprintf(s.screen, "\r%-*s", s.width, text)
}

func (s *statusLine) clear() {
	if s.width > 0 {
		fmt.Fprintf(s.screen, "\r%*s\r", s.width+len("^C"), "")
		s.width = 0
	}
}

// An analysisStatus shows on a terminal how far a long analysis has come. As a sink it counts the results,
// and makes way for the sinks after it.
type analysisStatus struct {
	mutex       sync.Mutex
	line        statusLine
	stage       string
	step, steps int
}

// watchAnalysis returns a context whose analyses show their progress, and the sink that must come before all others.
// There are so many steps, or 0. The status must end with stop.
func watchAnalysis(cmd *cobra.Command, steps int) (ctx context.Context, first pipeline.Sink, stop func()) {
	s := &analysisStatus{line: statusLine{screen: cmd.ErrOrStderr()}, steps: steps}
	if !isTerminal(s.line.screen) {
		return cmd.Context(), pipeline.Tee(), func() {}
	}
	// The clock runs on while one long stage has nothing to report.
	ticking, stopTicking := context.WithCancel(cmd.Context())
	go func() {
		for ticks := time.Tick(100 * time.Millisecond); ticking.Err() == nil; <-ticks {
			s.draw()
		}
	}()
	return progress.Watch(cmd.Context(), s.report), s, func() { stopTicking(); s.hide() }
}

func (s *analysisStatus) report(stage progress.Stage, done, total int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.line.began.IsZero() {
		s.line.began = time.Now()
	}
	switch {
	case s.steps > 0:
		s.stage = fmt.Sprintf("step %d of %d", s.step+1, s.steps)
	case total > 0 && done > 0:
		s.stage = fmt.Sprintf("%s, %d%%", stage, 100*done/total)
	default:
		s.stage = string(stage)
	}
}

func (s *analysisStatus) draw() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.stage != "" {
		s.line.show(s.stage)
	}
}

func (s *analysisStatus) hide() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stage = ""
	s.line.clear()
}

func (s *analysisStatus) Publish(context.Context, pipeline.Outcome) error {
	s.hide()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.step++
	return nil
}
